"""What this processor can run."""

import os
from functools import cache

import llvmlite.binding as llvm

from ..compiler.target import Target
from .probe import implied_features


@cache
def _real_host() -> Target:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system
        features = ""
    return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


def _numba_target() -> Target:
    """What Numba would compile for, by Numba's rules for its two variables."""
    real = _real_host()
    cpu = os.environ.get("NUMBA_CPU_NAME", real.cpu)
    default = "" if cpu.lower() == "generic" else real.features
    return Target(real.triple, cpu, os.environ.get("NUMBA_CPU_FEATURES", default))


@cache
def _features_of(target: Target) -> frozenset[str]:
    listed = frozenset(name[1:] for name in target.features.split(",") if name.startswith("+"))
    if target == _real_host():
        return listed
    return implied_features(target)


def usable_features() -> frozenset[str]:
    """Features that Numba targets and that the processor really has."""
    real = _real_host()
    features = _features_of(real) & _features_of(_numba_target())
    return features | {"neon"} if real.architecture == "aarch64" else features


def host() -> Target:
    """The target for code outside the kernels. It never exceeds the real processor."""
    real, wanted = _real_host(), _numba_target()
    if wanted == real:
        return real
    return Target(real.triple, "generic", ",".join(f"+{f}" for f in sorted(usable_features())))
