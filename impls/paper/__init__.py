"""The paper's algorithm as written: one implementation, with the word size and the recursion as
its two parameters."""
