"""Readers for graph, matrix and configuration files."""
