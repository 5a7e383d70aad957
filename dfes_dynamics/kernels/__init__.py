"""Compiled loops. Importing any of them loads Numba, so callers import them when they need them.

Kernels see heights shifted so that a site topples when it reaches its degree, whatever its threshold.
"""
