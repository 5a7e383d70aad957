"""The loops of the dynamics, and in `plain` their twins for small work.

Kernels see heights shifted so that a site topples when it reaches its degree, whatever its threshold.
"""
