"""Structured elimination of sparse matrices. It hands its dense core to `tuned`."""
