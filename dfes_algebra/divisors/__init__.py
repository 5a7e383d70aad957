"""Configurations up to toppling, which are the divisor classes of the graph."""
