"""From what the user states to tasks: which solvers run on which matrices."""
