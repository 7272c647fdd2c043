"""Which cases may be compared, and what the comparisons show."""
