"""Everything that can be timed, behind one class: this project's solvers and its rivals."""
