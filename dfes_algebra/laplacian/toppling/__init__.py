"""The parts of stabilisation: an exact toppling kernel, and the guesses that spare it work."""
