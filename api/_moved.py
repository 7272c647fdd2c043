"""Modules of release 0.1.0 that scripts and pickles name, and where their contents are now."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "gf2bench.impls.bitmatrix": "gf2bench.impls.matrix.bitmatrix",
    "gf2bench.impls.decomposition": "gf2bench.impls.solvers.decomposition",
    "gf2bench.impls.registry": "gf2bench.impls.solvers.registry",
    "gf2bench.impls.solver": "gf2bench.impls.solvers.solver",
    "gf2bench.reports.writing": "gf2bench.reports.documents.writing",
}


class _Redirect:
    """Both a finder and a loader."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(_Redirect())
