"""What the decompositions share: the recursion, Strassen, factors in place, the worker pool."""
