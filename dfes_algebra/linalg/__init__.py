"""Exact linear algebra over Z and Z/m. Nothing here knows about graphs."""
