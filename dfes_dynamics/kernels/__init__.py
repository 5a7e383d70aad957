"""The loops of the dynamics, and in `twins` their plain forms for small work.

Kernels see heights shifted so that a site topples when it reaches its degree, whatever its threshold.
"""
