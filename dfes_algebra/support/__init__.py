"""Plumbing shared by every package: errors, progress, compilation, files, memory."""
