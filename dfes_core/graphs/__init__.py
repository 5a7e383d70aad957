"""Graphs: the internal form, the named families, and the rules that admit a graph."""
