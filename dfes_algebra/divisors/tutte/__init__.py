"""The Tutte polynomial at x = 1, which counts superstable configurations. `h_vectors.py` has the method."""
