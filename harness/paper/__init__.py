"""Repeat the experiments of the paper."""
