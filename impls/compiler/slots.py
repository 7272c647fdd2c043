"""The counters of a counted build. Slot 0 holds the number of the slot being charged."""

TABLE_3_LINES = (2, 4, 6, 9, 13, 15, 18, 24)  # of buildZ; each is charged to its own number
M4RM = 29  # the XORs that the paper's cost model counts
UNLISTED = 30  # what neither Table 3 nor the model lists
POPCOUNTS = 31
COUNT = 32
