"""index.html: one file, with its styles, script and data inside."""

from dataclasses import asdict

import jinja2

from ..analysis.solver_styles import style_of
from .document import Chart, Document
from .escaping import printable
from .table import cell_text, is_best


def render_page(document: Document) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.policies["json.dumps_kwargs"] = {"sort_keys": True, "separators": (",", ":")}
    environment.filters["cell_text"] = cell_text
    environment.tests["best"] = is_best
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    charts = [block for block in document.blocks if isinstance(block, Chart)]
    data = {
        "charts": [asdict(chart) | {"solvers": chart.solvers} for chart in charts],
        # Pairs, since a name such as "__proto__" is unsafe as a key in JavaScript.
        "styles": [
            (solver, asdict(style_of(solver)))
            for solver in sorted({solver for chart in charts for solver in chart.solvers})
        ],
    }
    return environment.get_template("page.html").render(document=document, data=data)
