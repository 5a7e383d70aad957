"""Averages over random initial states, against density."""
