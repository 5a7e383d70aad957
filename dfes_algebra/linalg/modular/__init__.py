"""Eliminations modulo a number: in machine words where it fits one, and otherwise in integers."""
