"""Stored results, read into records and data frames."""
