"""The critical groups of lattices, from their characters. `group.py` says why, and chooses the method."""
