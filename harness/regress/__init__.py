"""Compare two revisions, or two stored runs, and judge each case."""
