"""What the algebra and the dynamics both stand on. Its public names are offered by `dfes`."""
