"""The paper's decomposition on the vector kernels, and the operations built on it."""
