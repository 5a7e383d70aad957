"""Solving with a graph's Laplacian: block by block, exactly, and by toppling towards a sink."""
