"""The page, its styles and its scripts."""
