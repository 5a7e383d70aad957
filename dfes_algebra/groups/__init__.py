"""The critical group, and all that is read from it: invariants, counts and certificates."""
