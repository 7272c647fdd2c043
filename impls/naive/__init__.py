"""Textbook elimination: the baseline that the block algorithms are measured against."""
