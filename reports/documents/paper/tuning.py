"""The paper's section on tuning: Tables 1 to 3, the operation counts and the Strassen switch."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...analysis import units
from ...analysis.units import Shown, shown
from ...loading.records import Run
from ...rendering.document import Listing
from ...rendering.table import Cell, Table
from . import published
from .published import CREDIT, WIDTHS

_WINOGRAD_ADDITIONS = 16


def experiment_rows(run: Run, name: str) -> dict[str, pd.DataFrame]:
    """The rows of one experiment, by host. Of merged runs, the last stands."""
    found = {e.host: pd.DataFrame(e.rows) for e in run.experiments if e.name == name and e.rows}
    return dict(sorted(found.items()))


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


def _table_1(rows: pd.DataFrame) -> Iterator[Listing]:
    costs = ["T (µs)", "R (ns)"]
    here = rows.set_index(["b", "c"])[["tables_seconds", "row_seconds"]] * [1e6, 1e9]
    here = here.set_axis(costs, axis=1)
    listed = [(b, c, *row[i]) for c, row in published.TABLE_1.items() for i, b in enumerate(WIDTHS)]
    paper = pd.DataFrame(listed, columns=["b", "c", *costs]).set_index(["b", "c"])

    def grid(frame: pd.DataFrame, power: int) -> pd.DataFrame:
        wide = frame.unstack("b").reindex(columns=[(cost, b) for b in WIDTHS for cost in costs])
        return pd.DataFrame({f"{k}, {b} bits": wide[k, b] * (128 / b) ** power for k, b in wide})

    note = "T builds the tables of one b × b block, and R multiplies one row by it."
    yield Listing(
        "paper-table1", Table.from_frame("Table 1. The costs of M4RM", grid(here, 0), note)
    )
    note = "The cost of a 128 × 128 block: ×16 for 32 bits, ×4 for 64 and ×1 for 128."
    table = Table.from_frame("Table 1, normalised", grid(here, 2), note)
    yield Listing("paper-table1-normalised", table)
    ratios = {
        f"{b} bits, {side}": normal[f"R (ns), {b} bits"] / normal["R (ns), 128 bits"]
        for b in (32, 64)
        for side, normal in [("here", grid(here, 2)), ("paper", grid(paper, 2))]
    }
    title = "Table 1 beside the paper: normalised row cost over that of 128 bits"
    note = f"Above 1, the 128-bit word is the cheaper one. {CREDIT}"
    yield Listing("paper-table1-ratios", Table.from_frame(title, pd.DataFrame(ratios), note))
    table = Table.from_frame("Table 1 as published", grid(paper, 0), CREDIT)
    yield Listing("paper-table1-published", table, folded=True)


def _table_2(rows: pd.DataFrame) -> Iterator[Listing]:
    times = rows.pivot(index="c", columns="b", values="product_seconds").reindex(columns=WIDTHS)

    def here(b: int, c: int, scale: int = 1) -> Cell:
        best = bool(times[b][c] == times[b].min())
        return shown(times[b][c] * 1e6 * scale, units.digits, best, "*" * best)

    def paper(b: int, c: int) -> Cell:
        value = published.TABLE_2[c][WIDTHS.index(b)] if c in published.TABLE_2 else None
        star = "*" * (c == published.STARRED_C[b])
        return shown(value, f"{{:.{2 if b == 128 else 3}f}}".format, mark=star)

    body: list[list[Cell]] = [
        [
            *(c, here(32, c), here(32, c, 64), here(64, c), here(64, c, 8), here(128, c)),
            *(paper(b, c) for b in WIDTHS),
        ]
        for c in times.index
    ]
    columns = ["c", "32 bits", "32 bits ×64", "64 bits", "64 bits ×8", "128 bits"]
    optimum = ", ".join(f"{c} for {b} bits" for b, c in published.MODEL_C.items())
    table = Table(
        "Table 2. One b × b product, in µs",
        [*columns, *(f"paper, {b} bits" for b in WIDTHS)],
        body,
        f"* marks the least time; the claim about c is judged on intervals. The cost model's "
        f"optimum is {optimum}. ×64 and ×8 normalise to a 128 × 128 product. The paper stars c = 6 "
        f"for 128 bits, although it lists c = 4 as a little faster. {CREDIT}",
    )
    yield Listing("paper-table2", table)


def _table_3(rows: pd.DataFrame) -> Iterator[Listing]:
    # Of several block heights, the tallest stands for each width.
    heights = rows.groupby("b").rows.max().to_dict()
    rows = rows[rows.rows == rows.b.map(heights)]
    counts = rows.set_index(["b", "line"]).operations.to_dict()
    body: list[list[Cell]] = []
    for line, (formula, cost) in published.TABLE_3.items():
        pairs = ((counts.get((b, line)), cost(b)) for b in heights)
        body.append([str(line), formula, *(cell for pair in pairs for cell in pair)])
    for_popcounts: list[Cell] = ["9, popC", "rb"]
    for b, counted in rows.groupby("b").popcounts.sum().items():
        for_popcounts += [counted, heights[b] * b]
    blocks = ", ".join(f"{height} × {b}" for b, height in heights.items())
    table = Table(
        "Table 3. Word operations in one call of buildZ",
        ["line", "formula", *(f"{b} bits, {s}" for b in heights for s in ("here", "paper"))],
        [*body, for_popcounts],
        f"Counted on dense blocks of {blocks}. The paper's rb population counts are a bound, "
        f"reached when the search for every pivot visits all r rows. {CREDIT}",
    )
    yield Listing("paper-table3", table)


def _operation_counts(rows: pd.DataFrame) -> Iterator[Listing]:
    body: list[list[Cell]] = []
    ordered = rows.assign(low=rows["rank"] <= 1).sort_values(["low", "b", "c", "n"])
    for b, c, n, rank, counted in ordered[["b", "c", "n", "rank", "operations"]].values.tolist():
        divisor = 2 if rank <= 1 else 3
        estimate = n**3 / (divisor * b * c)
        share = Shown(counted / estimate, units.times(counted / estimate))
        body.append([b, c, n, rank, counted, f"n³/({divisor}bc)", round(estimate), share])
    table = Table(
        "Word XORs of M4RM in a whole decomposition",
        ["b", "c", "n", "rank", "counted", "estimate", "its value", "ratio"],
        body,
        "The paper's estimates are leading terms, which leave out the building of tables. The one "
        "for rank 1 is a worst case that the short cut at very low rank avoids.",
    )
    yield Listing("paper-operation-counts", table)


def _strassen_switch(rows: pd.DataFrame) -> Iterator[Listing]:
    rows = rows.assign(gain=rows.m4rm_seconds / rows.strassen_seconds).sort_values(["b", "c", "n"])
    detail: list[list[Cell]] = []
    for r in rows.itertuples():
        spent = (shown(time, units.seconds) for time in (r.m4rm_seconds, r.strassen_seconds))
        detail.append([r.b, r.c, r.n, *spent, shown(r.gain, units.times)])

    body: list[list[Cell]] = []
    for (b, c), sizes in rows.groupby(["b", "c"]):
        b, c, last_loss = int(b), int(c), max(sizes.n[sizes.gain <= 1], default=0)
        first_win = min(sizes.n[sizes.n > last_loss], default=0)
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
