"""The Tutte polynomial at x = 1, which counts superstable configurations. `counts.py` chooses the method."""
