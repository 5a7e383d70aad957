"""Many graphs at a time: a row for each, and the distribution over them."""
