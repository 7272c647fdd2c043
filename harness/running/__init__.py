"""Time the tasks, each solver in its own process, here or on a cluster."""
