"""Datasets by name, as `--datasets` spells them: `dense`, `sparse:5`, `reed-muller:3:10`."""

from collections.abc import Callable
from dataclasses import dataclass

from ..impls import BitMatrix
from . import structured
from .random import dense, low_rank, sparse

Shape = tuple[int, int]


@dataclass(frozen=True)
class Family:
    usage: str  # the name, then a letter for each parameter
    description: str
    build: Callable[..., BitMatrix]  # (shape, seed, *parameters)
    fixed_shape: Callable[..., Shape] | None = None  # of the parameters; None takes any --sizes
    fits: Callable[..., bool] = lambda shape, *parameters: True
    least: int = 0  # of each parameter


FAMILIES = {
    family.usage.split(":")[0]: family
    for family in (
        Family(
            "dense", "independent fair bits", lambda shape, seed: dense(shape[0], shape[1], seed)
        ),
        Family(
            "sparse:I",
            "the paper's S(n, i): square, with I ones in every row",
            lambda shape, seed, i: sparse(shape[0], i, seed),
            fits=lambda shape, i: i <= shape[0] == shape[1],
        ),
        Family(
            "low-rank:R",
            "uniform among the matrices of rank R",
            lambda shape, seed, r: low_rank(shape[0], shape[1], r, seed),
            fits=lambda shape, r: r <= min(shape),
        ),
        Family(
            "toric:L",
            "X checks of the toric code on an L × L lattice",
            lambda shape, seed, side: structured.toric(side),
            lambda side: (side**2, 2 * side**2),
            least=2,
        ),
        Family(
            "bivariate-bicycle",
            "X checks of the [[144,12,12]] code",
            lambda shape, seed: structured.bivariate_bicycle(),
            lambda: (72, 144),
        ),
        Family(
            "reed-muller:R:M",
            "generator of the Reed–Muller code RM(R, M)",
            lambda shape, seed, r, m: structured.reed_muller(r, m),
            structured.reed_muller_shape,
        ),
        Family(
            "lights-out:L",
            "Lights Out on an L × L board",
            lambda shape, seed, side: structured.lights_out(side),
            lambda side: (side**2, side**2),
            least=1,
        ),
    )
}


@dataclass(frozen=True)
class Dataset:
    family: str
    parameters: tuple[int, ...]

    @classmethod
    def parse(cls, text: str) -> "Dataset":
        name, *words = text.strip().replace("_", "-").split(":")
        if name not in FAMILIES:
            usages = ", ".join(family.usage for family in FAMILIES.values())
            raise ValueError(f"unknown dataset {text!r}; choose from {usages}")
        family = FAMILIES[name]
        whole = all(word.isascii() and word.isdigit() and len(word) < 10 for word in words)
        if len(words) != family.usage.count(":") or not whole:
            raise ValueError(f"write the dataset {text!r} as {family.usage}, with whole numbers")
        if any(int(word) < family.least for word in words):
            raise ValueError(f"the parameter of {text!r} must be at least {family.least}")
        return cls(name, tuple(map(int, words)))

    def __str__(self) -> str:
        return ":".join([self.family, *map(str, self.parameters)])

    def shapes(self, sizes: list[Shape]) -> list[Shape]:
        """Its own shape, or those of `sizes` that it exists in."""
        family = FAMILIES[self.family]
        if family.fixed_shape:
            return [family.fixed_shape(*self.parameters)]
        return [shape for shape in sizes if family.fits(shape, *self.parameters)]

    def build(self, shape: Shape, seed: int) -> BitMatrix:
        return FAMILIES[self.family].build(shape, seed, *self.parameters)
