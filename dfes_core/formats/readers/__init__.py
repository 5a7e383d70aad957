"""The formats that have a mark of their own, a module for each."""
