"""Writing a report's files."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from ..analysis import history
from ..loading.merging import load_runs
from ..loading.stored import well_formed, writable
from ..rendering.document import Chart, Listing, Section
from ..rendering.escaping import for_file_name
from ..rendering.latex import latex_text
from ..rendering.table import Table
from .results_csv import write_results_csv


def write_report(
    path: str | PathLike[str] | Sequence[str | PathLike[str]],
    out: str | PathLike[str] | None = None,
    *,
    solvers: Sequence[str] | None = None,
    baseline: str | None = None,
) -> Path:
    """Write index.html, results.csv, tables/ and figures/, and return the path of index.html.

    `path` is a run folder, a history folder, a pytest-benchmark JSON file, or a list of runs to
    merge. `out` defaults to that folder, or to NAME-report beside NAME.json. Only `solvers` are
    kept, and speed-ups are over `baseline`. The same results always give the same bytes.
    """
    from ..rendering.drawing import save_chart
    from ..rendering.page import render_page
    from .history import history_document
    from .run import run_document

    first, *more = paths = [Path(path)] if isinstance(path, str | PathLike) else [*map(Path, path)]
    changed = bool(more) or solvers is not None or baseline is not None
    if changed and (out is None or Path(out, "run.json").exists()):
        raise ValueError("name a new folder with --out, so that a run's own report stays whole")
    has_history = (first / history.FILE_NAME).exists() and not changed
    run = None if has_history and not (first / "run.json").exists() else load_runs(paths, solvers)
    documents = []
    if run is not None:
        with well_formed(f"the run in {first}", (TypeError, AttributeError, ArithmeticError)):
            documents.append(run_document(run, baseline))
    if has_history:
        documents.append(history_document(history.load(first)))
    sections = [section for document in documents for section in document.sections]
    document = replace(documents[0], sections=_ready(sections))

    default = first if first.is_dir() else first.with_name(f"{first.stem}-report")
    folder = default if out is None else Path(out)
    with writable(folder):
        if run is not None:
            write_results_csv(run, folder)
        for block in document.blocks:
            place = folder / ("figures" if isinstance(block, Chart) else "tables")
            place.mkdir(exist_ok=True)
            if isinstance(block, Chart):
                save_chart(block, place)
            else:
                _save_table(block, place)
        (folder / "index.html").write_bytes(render_page(document).encode())
    return folder / "index.html"


def _ready(sections: list[Section]) -> tuple[Section, ...]:
    """Leave out what is empty, and give every chart and table a file name of its own."""
    taken: set[tuple[type, str]] = set()

    def named(block: Chart | Listing) -> Chart | Listing:
        name = base = for_file_name(block.name)
        copies = 1
        while (type(block), name) in taken:
            copies += 1
            name = f"{base}-{copies}"
        taken.add((type(block), name))
        return replace(block, name=name)

    ready = []
    for section in sections:
        filled = (b for b in section.blocks if (b.panels if isinstance(b, Chart) else b.table.rows))
        if blocks := tuple(map(named, filled)):
            ready.append(replace(section, blocks=blocks))
    return tuple(ready)


def _save_table(listing: Listing, folder: Path) -> None:
    for extension, write in [("md", Table.to_markdown), ("csv", Table.to_csv), ("tex", latex_text)]:
        (folder / f"{listing.name}.{extension}").write_bytes(write(listing.table).encode())
