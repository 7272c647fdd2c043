"""The memory through which threads share one step, as places in an array of 64-bit integers.

A step is one C call, made once for each piece of a range of columns or rows.
"""

from ..kernels import CALL_ARGUMENTS as ARGUMENTS

# The counters, in grains of the range. Each has a cache line to itself.
UNCLAIMED, FINISHED = 0, 8
YIELD = 16  # a call that gives up the core
# The step. A grain is GRAIN columns or rows, and the first piece has at least FIRST grains.
THREADS, START, STOP, GRAIN, GRAINS, FIRST, CALL = range(32, 39)
SCRATCHES = CALL + 1 + ARGUMENTS  # the working memory of each thread

# Arguments that each thread fills in: the ends of its piece, and its working memory.
LOW, HIGH, SCRATCH = -1, -2, -3
