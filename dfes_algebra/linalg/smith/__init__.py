"""The Smith form of any integer matrix."""
