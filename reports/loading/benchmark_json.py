"""Reading pytest-benchmark's JSON as a run."""

import math
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from .records import Case, Host, Run, known_fields
from .stored import read_object, well_formed

TITLE = "pytest-benchmark"
_DESCRIBED = (
    *("op", "solver", "dataset", "rows", "cols", "threads", "seed"),
    *("rank", "verified", "outside", "computes", "build"),
)


def load_benchmark_json(path: Path) -> Run:
    stored = read_object(path)
    if not isinstance(stored.get("benchmarks"), list):
        raise ValueError(f"{path} is not pytest-benchmark's JSON: it has no list of benchmarks")
    with well_formed(str(path)):
        host = _host(stored.get("machine_info") or {})
        commit = stored.get("commit_info") or {}
        commit_id = commit.get("id") or ""
        uses = Counter(benchmark["name"] for benchmark in stored["benchmarks"])
        return Run(
            created=stored.get("datetime", ""),
            title=TITLE,
            commit="" if commit_id in ("unversioned", "unknown") else commit_id,
            dirty=bool(commit.get("dirty")),
            hosts=(host,),
            cases=tuple(_case(b, host, uses[b["name"]] > 1) for b in stored["benchmarks"]),
        )


def _host(machine: dict[str, Any]) -> Host:
    cpu = machine.get("cpu") or {}
    return Host(
        name=machine.get("node") or "unknown",
        cpu=cpu.get("brand_raw") or machine.get("processor") or "",
        cores=cpu.get("count") or 0,
        system=f"{machine.get('system', '')} {machine.get('release', '')}".strip(),
        python=machine.get("python_version", ""),
    )


def _case(benchmark: dict[str, Any], host: Host, name_is_shared: bool) -> Case:
    stats = benchmark["stats"]
    samples = tuple(float(sample) for sample in stats.get("data") or ())
    low, high = _median_interval(samples) if samples else (stats["q1"], stats["q3"])
    case = Case(
        op="benchmark",
        solver=benchmark["fullname" if name_is_shared else "name"],
        dataset=benchmark.get("group") or "ungrouped",
        rows=0,
        cols=0,
        threads=1,
        seed=0,
        host=host.name,
        status="ok",
        samples=samples,
        rounds=int(stats["rounds"]),
        batch=int(stats.get("iterations", 1)),
        seconds_min=float(stats["min"]),
        seconds_median=float(stats["median"]),
        seconds_low=float(low),
        seconds_high=float(high),
    )
    info = benchmark.get("extra_info") or {}
    if not {"solver", "dataset", "rows", "cols"} <= info.keys():
        return case
    case = replace(
        case, **known_fields(Case, {key: info[key] for key in _DESCRIBED if key in info})
    )
    if info.get("verified") is False:
        return replace(case.without_times(), status="wrong", reason="the answer failed its check")
    return case


def _median_interval(samples: tuple[float, ...]) -> tuple[float, float]:
    """The order statistics that hold the median with 95% confidence; of few samples, the range."""
    ordered, count = sorted(samples), len(samples)
    # The normal approximation to Binomial(count, 1/2), with a continuity correction.
    outside = max(0, math.floor((count - 1 - 1.96 * math.sqrt(count)) / 2))
    return ordered[outside], ordered[-1 - outside]
