"""Several runs as one, and a run cut down to some of its solvers."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .records import Case, Experiment, Host, Run
from .runs import load_run


def load_runs(paths: Sequence[Path], solvers: Sequence[str] | None = None) -> Run:
    run = load_run(paths[0]) if len(paths) == 1 else _merged(paths)
    if solvers is None:
        return run
    known = sorted({case.solver for case in run.cases})
    if not solvers or set(solvers) - set(known):
        unknown = ", ".join(solver for solver in solvers if solver not in known)
        raise ValueError(f"the results have no solver {unknown!r}; choose from {', '.join(known)}")
    left_out = ", ".join(solver for solver in known if solver not in solvers)
    notes = (*run.notes, f"Left out of every comparison: {left_out}.") if left_out else run.notes
    return replace(run, cases=tuple(c for c in run.cases if c.solver in solvers), notes=notes)


def _merged(paths: Sequence[Path]) -> Run:
    runs = [load_run(path) for path in paths]
    hosts: dict[str, Host] = {}
    cases: list[Case] = []
    experiments: list[Experiment] = []
    for run in runs:
        names = {}
        for host in run.hosts:
            # Unlike machines often share a name, such as "localhost".
            name, copies = host.name, 1
            while (known := hosts.get(name, host)).cpu != host.cpu or known.cores != host.cores:
                name = f"{host.name} ({(copies := copies + 1)})"
            names[host.name] = name
            hosts.setdefault(name, replace(host, name=name))
        cases += [replace(c, host=names.get(c.host, c.host)) for c in run.cases]
        experiments += [replace(e, host=names.get(e.host, e.host)) for e in run.experiments]

    seen: dict[object, list[Case]] = {}
    for c in (c for c in cases if c.timed):
        seen.setdefault(c.matrix, []).append(c)
        if any(map(c.contradicts, seen[c.matrix])):
            raise ValueError(f"the runs hold different matrices under the name {c.dataset!r}")
    by_weight = sorted(cases, key=lambda c: (c.status == "wrong", c.timed))
    kept = {(c.matrix, c.solver): c for c in by_weight}
    sources = (
        f"{p.name} ({r.commit[:10] or 'no commit'})" for p, r in zip(paths, runs, strict=True)
    )
    note = f"Merged from {', '.join(sources)}, whose repeats were not interleaved."
    if repeated := len(cases) - len(kept):
        note += f" Cases stored again: {repeated}. A wrong answer stands, or else the last time."
    return Run(
        title="paper" if any(run.title == "paper" for run in runs) else "run",
        hosts=tuple(hosts.values()),
        cases=tuple(kept.values()),
        experiments=tuple(experiments),
        notes=(note,),
    )
