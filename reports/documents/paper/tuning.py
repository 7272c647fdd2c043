"""The paper's section on tuning: Tables 1 to 3, the operation counts and the Strassen switch."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...analysis import units
from ...analysis.units import Shown
from ...loading.records import Run
from ...rendering.document import Listing
from ...rendering.table import Cell, Table
from . import published
from .published import CREDIT, WIDTHS

Rows = list[dict[str, Any]]

_WINOGRAD_ADDITIONS = 16


def experiment_rows(run: Run, name: str) -> dict[str, Rows]:
    """The rows of one experiment, by host."""
    by_host: dict[str, Rows] = defaultdict(list)
    for experiment in run.experiments:
        if experiment.name == name and experiment.rows:
            by_host[experiment.host] += experiment.rows
    return dict(sorted(by_host.items()))


def product_times(rows: Rows) -> dict[int, dict[int, float]]:
    """Seconds for a b × b product, by b and then by c."""
    times: dict[int, dict[int, float]] = defaultdict(dict)
    for row in sorted(rows, key=lambda row: (row["b"], row["c"])):
        if row["b"] in WIDTHS and row["product_seconds"] > 0:
            times[row["b"]][row["c"]] = row["product_seconds"]
    return dict(times)


def tuning_listings(run: Run) -> Iterator[Listing]:
    builders = [
        ("m4rm_costs", _table_1),
        ("m4rm_costs", _table_2),
        ("build_z_counts", _table_3),
        ("m4rm_counts", _operation_counts),
        ("strassen_switch", _strassen_switch),
    ]
    for name, build in builders:
        by_host = experiment_rows(run, name)
        for host, rows in by_host.items():
            for listing in build(rows):
                if len(by_host) > 1:
                    table = replace(listing.table, title=f"{listing.table.title} (on {host})")
                    listing = replace(listing, name=f"{listing.name} on {host}", table=table)
                yield listing


def _ratio(above: float | None, below: float | None) -> Cell:
    return Shown(above / below, units.times(above / below)) if above and below else None


def _table_1(rows: Rows) -> Iterator[Listing]:
    here = {(r["b"], r["c"]): (r["tables_seconds"] * 1e6, r["row_seconds"] * 1e9) for r in rows}
    paper = {
        (b, c): pair
        for c, pairs in published.TABLE_1.items()
        for b, pair in zip(WIDTHS, pairs, strict=True)
    }
    sizes = sorted({c for _, c in here})

    def grid(costs: dict[tuple[int, int], tuple[float, float]], power: int) -> list[list[Cell]]:
        def cells(b: int, c: int) -> list[Cell]:
            if (b, c) not in costs:
                return [None, None]
            return [cost * (128 / b) ** power for cost in costs[b, c]]

        return [[c, *(cell for b in WIDTHS for cell in cells(b, c))] for c in sizes]

    columns = ["c", *(f"{cost}, {b} bits" for b in WIDTHS for cost in ("T (µs)", "R (ns)"))]
    note = "T builds the tables of one b × b block, and R multiplies one row by it."
    yield Listing("paper-table1", Table("Table 1. The costs of M4RM", columns, grid(here, 0), note))

    note = "The cost of a 128 × 128 block: ×16 for 32 bits, ×4 for 64 and ×1 for 128."
    table = Table("Table 1, normalised", columns, grid(here, 2), note)
    yield Listing("paper-table1-normalised", table)

    def against_128(costs: dict[tuple[int, int], tuple[float, float]], b: int, c: int) -> Cell:
        if (b, c) not in costs or (128, c) not in costs:
            return None
        return _ratio(costs[b, c][1] * (128 / b) ** 2, costs[128, c][1])

    table = Table(
        "Table 1 beside the paper: normalised row cost over that of 128 bits",
        ["c", *(f"{b} bits, {side}" for b in (32, 64) for side in ("here", "paper"))],
        [[c, *(against_128(s, b, c) for b in (32, 64) for s in (here, paper))] for c in sizes],
        f"Above 1×, the 128-bit word is the cheaper one. {CREDIT}",
    )
    yield Listing("paper-table1-ratios", table)
    table = Table("Table 1 as published", columns, grid(paper, 0), CREDIT)
    yield Listing("paper-table1-published", table, folded=True)


def _table_2(rows: Rows) -> Iterator[Listing]:
    times = product_times(rows)
    best = {b: min(by_c, key=by_c.__getitem__) for b, by_c in times.items()}

    def here(b: int, c: int, scale: int = 1) -> Cell:
        if c not in times.get(b, {}):
            return None
        value, starred = times[b][c] * 1e6 * scale, c == best[b]
        return Shown(value, "*" * starred + units.digits(value), best=starred)

    def paper(b: int, c: int) -> Cell:
        if c not in published.TABLE_2:
            return None
        value = published.TABLE_2[c][WIDTHS.index(b)]
        return Shown(
            value, "*" * (c == published.STARRED_C[b]) + f"{value:.{2 if b == 128 else 3}f}"
        )

    body: list[list[Cell]] = [
        [
            *(c, here(32, c), here(32, c, 64), here(64, c), here(64, c, 8), here(128, c)),
            *(paper(b, c) for b in WIDTHS),
        ]
        for c in sorted({c for by_c in times.values() for c in by_c})
    ]
    columns = ["c", "32 bits", "32 bits ×64", "64 bits", "64 bits ×8", "128 bits"]
    optimum = ", ".join(f"{c} for {b} bits" for b, c in published.MODEL_C.items())
    table = Table(
        "Table 2. One b × b product, in µs",
        [*columns, *(f"paper, {b} bits" for b in WIDTHS)],
        body,
        f"* marks the best c. The cost model's optimum is {optimum}. ×64 and ×8 normalise to a "
        "128 × 128 product. The paper stars c = 6 for 128 bits, although it lists c = 4 as a "
        f"little faster. {CREDIT}",
    )
    yield Listing("paper-table2", table)


def _table_3(rows: Rows) -> Iterator[Listing]:
    # Of several block heights, the tallest stands for each width.
    heights = {row["b"]: row["rows"] for row in sorted(rows, key=lambda r: (r["b"], r["rows"]))}
    counts = {(r["b"], r["line"]): r for r in rows if r["rows"] == heights[r["b"]]}
    body: list[list[Cell]] = []
    for line, (formula, cost) in published.TABLE_3.items():
        pairs = ((counts.get((b, line), {}).get("operations"), cost(b)) for b in heights)
        body.append([str(line), formula, *(cell for pair in pairs for cell in pair)])
    for_popcounts: list[Cell] = ["9, popC", "rb"]
    for b, height in heights.items():
        counted = sum(row["popcounts"] for (width, _), row in counts.items() if width == b)
        for_popcounts += [counted, height * b]
    blocks = ", ".join(f"{height} × {b}" for b, height in heights.items())
    table = Table(
        "Table 3. Word operations in one call of buildZ",
        ["line", "formula", *(f"{b} bits, {s}" for b in heights for s in ("here", "paper"))],
        [*body, for_popcounts],
        f"Counted on dense blocks of {blocks}. The paper's rb population counts are a bound, "
        f"reached when the search for every pivot visits all r rows. {CREDIT}",
    )
    yield Listing("paper-table3", table)


def _operation_counts(rows: Rows) -> Iterator[Listing]:
    body: list[list[Cell]] = []
    for row in sorted(rows, key=lambda r: (r["rank"] <= 1, r["b"], r["c"], r["n"])):
        b, c, n, counted = row["b"], row["c"], row["n"], row["operations"]
        divisor = 2 if row["rank"] <= 1 else 3
        estimate = n**3 / (divisor * b * c)
        share = Shown(counted / estimate, units.times(counted / estimate))
        body.append([b, c, n, row["rank"], counted, f"n³/({divisor}bc)", round(estimate), share])
    table = Table(
        "Word XORs of M4RM in a whole decomposition",
        ["b", "c", "n", "rank", "counted", "estimate", "its value", "ratio"],
        body,
        "The paper's estimates are leading terms, which leave out the building of tables. The one "
        "for rank 1 is a worst case that the short cut at very low rank avoids.",
    )
    yield Listing("paper-operation-counts", table)


def _strassen_switch(rows: Rows) -> Iterator[Listing]:
    gains: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    detail: list[list[Cell]] = []
    for row in sorted(rows, key=lambda r: (r["b"], r["c"], r["n"])):
        plain, strassen = row["m4rm_seconds"], row["strassen_seconds"]
        gains[row["b"], row["c"]][row["n"]] = plain / strassen
        spent = (Shown(time, units.seconds(time)) for time in (plain, strassen))
        detail.append([row["b"], row["c"], row["n"], *spent, _ratio(plain, strassen)])

    body: list[list[Cell]] = []
    for (b, c), by_size in gains.items():
        last_loss = max((n for n, gain in by_size.items() if gain <= 1), default=0)
        first_win = min((n for n in by_size if n > last_loss), default=0)
        if not first_win:
            measured = f"above {last_loss}"
        else:
            measured = f"{last_loss} to {first_win}" if last_loss else f"{first_win} or less"
        models = (published.strassen_switch(c), published.strassen_switch(c, _WINOGRAD_ADDITIONS))
        body.append([b, c, measured, *models])
    table = Table(
        "The n at which Strassen overtakes M4RM",
        ["b", "c", "measured", "44c + 6(2^c − 1)", "32c + 6(2^c − 1)"],
        body,
        "The switch lies between the last size at which one level of Strassen loses and the next "
        "size measured. The first formula is the paper's, for 22 additions. The second is the same "
        "model for Winograd's form with 16 additions, which is the one measured here.",
    )
    yield Listing("paper-strassen-switch", table)
    columns = ["b", "c", "n", "M4RM", "Strassen", "speed-up"]
    table = Table("One level of Strassen against M4RM", columns, detail)
    yield Listing("paper-strassen-times", table, folded=True)
