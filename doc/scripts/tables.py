"""Rewrites the parts of the manual that come from the programs."""
import sys
from pathlib import Path
from typing import Iterator

DOC = Path(__file__).resolve().parents[1]
sys.path.append(str(DOC.parent / "apps" / "benchmark"))
from runs import BIN, crest, output_of

BANK = "bank-weiser, hierarchical, hierarchical-diagonal, enriched"
RESIDUALS = "tangential, residual"
JOHN = "residual, residual-l2"
TRIANGLES = "element-3x3, element-6x6, edge, residual, tangential, certified"
PLANE, SPACE = ("smooth", "l-shape", "octagon"), ("smooth", "fichera", None)
FLOWS = ("smooth", "cracked disc", None)

# The element, the mesh, the benchmarks, the estimators of which the first drives, and further settings.
Case = tuple[str, str, tuple, str, dict]
DIFFUSION: list[Case] = [
    ("Crouzeix–Raviart", "red-green", PLANE, TRIANGLES, {"refinement": "red-green"}),
    ("Crouzeix–Raviart", "forest", PLANE, "element-3x3, certified", {"refinement": "forest"}),
    ("Crouzeix–Raviart", "tetrahedra", SPACE, "residual, tangential, certified", {"dimension": 3}),
    ("Crouzeix–Raviart, degree 3", "red-green", PLANE, RESIDUALS, {"degree": 3}),
    ("Rannacher–Turek", "quadrilaterals", PLANE, RESIDUALS, {"element": "Rannacher-Turek"}),
    ("Han", "quadrilaterals", PLANE, RESIDUALS, {"element": "Han"}),
    ("DSSY", "quadrilaterals", PLANE, RESIDUALS, {"element": "DSSY"}),
    ("P1", "red-green", PLANE, BANK, {"element": "Lagrange"}),
    ("Q1", "quadrilaterals", PLANE, BANK, {"element": "Lagrange", "cells": "hypercubes"}),
    ("Q2", "quadrilaterals", PLANE, BANK, {"element": "Lagrange", "degree": 2}),
    ("Q1", "hexahedra", SPACE, "bank-weiser, hierarchical", {"element": "Lagrange", "dimension": 3}),
]
STOKES: list[Case] = [
    ("Crouzeix–Raviart/P0", "red-green", FLOWS, JOHN, {}),
    ("Crouzeix–Raviart/P0", "tetrahedra", ("smooth", None, None), JOHN, {"dimension": 3}),
    ("Rannacher–Turek/Q0", "quadrilaterals", FLOWS, JOHN, {"element": "Rannacher-Turek"}),
    ("mini", "red-green", FLOWS, "hierarchical, bank-weiser", {"element": "mini"}),
]


def effectivities(app: str, cases: list[Case], n_columns: int) -> Iterator[str]:
    for element, mesh, benchmarks, names, settings in cases:
        runs = [benchmark and crest(app, benchmark=benchmark, names=names, dofs=20000, **settings)
                for benchmark in benchmarks[:n_columns]]
        for name in names.split(", "):
            error = "error_l2" if name == "residual-l2" else "error_energy"
            values = [run and [row[name] / row[error] for row in run.rows if row["dofs"] >= 1000] for run in runs]
            spans = (f"{min(some):#.3g}–{max(some):#.3g}" if some else "" for some in values)
            yield f"| {element} | {mesh} | `{name}` | {' | '.join(spans)} |"


def replace(page: str, name: str, text: str) -> None:
    start, end = f"<!-- {name} -->\n", "<!-- end -->"
    before, rest = (DOC / page).read_text().split(start)
    (DOC / page).write_text(before + start + text + "\n" + rest[rest.index(end):])


def main() -> None:
    for app in ("crest-diffusion", "crest-stokes"):
        replace("parameters.md", app, "```\n" + output_of(BIN / app, "--print-parameters")[0] + "```")
    for app, cases, columns in (("diffusion", DIFFUSION, ["smooth", "corner", "jumping a"]), ("stokes", STOKES, ["smooth", "crack"])):
        head = ["element", "mesh", "estimator", *columns]
        lines = [f"| {' | '.join(head)} |", "|---" * len(head) + "|", *effectivities(app, cases, len(columns))]
        replace("estimators.md", app, "\n".join(lines))


if __name__ == "__main__":
    main()
