"""Integers of any size, and arrays and sparse matrices of them."""
