"""The loops of the dynamics, and in `twins` their plain forms for small work.

`queues.py` runs any rule. The other kernels that topple are for the deterministic rule, and see heights that
are shifted so that a site topples when it reaches its degree, whatever its threshold.
"""
