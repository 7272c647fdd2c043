"""`python -m gf2bench.impls.solvers` prints the folder of gf2bench.h, for a compiler's -I."""

from pathlib import Path

if __name__ == "__main__":
    print(Path(__file__).resolve().parent)
