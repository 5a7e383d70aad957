"""Answers in integers for a nonsingular sparse matrix, put together from those modulo primes."""
