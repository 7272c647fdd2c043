"""What the adapters share."""

import importlib.util

from ..solver import Solver


class Rival(Solver):
    """An outside library. No adapter is given an empty matrix, which some libraries abort on."""

    module: str
    distribution: str
    needs_invertible: tuple[str, ...] = ()  # operations that it offers only for such matrices

    def unavailable(self) -> str | None:
        if importlib.util.find_spec(self.module) is None:
            return f"not installed: pip install {self.distribution}"
        return None

    def build(self) -> str:
        from importlib.metadata import version

        return f"{self.distribution} {version(self.distribution)}"

    def rank(self, output: int) -> int:
        return int(output)
