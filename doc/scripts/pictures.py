"""Draws the pictures of the README and the tutorials from the output of the programs."""
import os
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import meshio
import numpy as np
from matplotlib.collections import PolyCollection

DOC = Path(__file__).resolve().parents[1]
sys.path.append(str(DOC.parent / "apps" / "benchmark"))
from runs import BIN, crest, output_of


def draw(axes: plt.Axes, pattern: str, field: str, title: str) -> None:
    polygons, values = [], []
    for file in sorted(Path().glob(pattern)):
        mesh = meshio.read(file)
        polygons += list(mesh.points[mesh.cells[0].data][:, :, :2])
        values += list(np.ravel(mesh.point_data[field])[mesh.cells[0].data].mean(axis=1))
    cells = PolyCollection(polygons, array=np.array(values), cmap="summer", edgecolors="#222",
                           linewidths=min(0.4, 15 / len(polygons) ** 0.5))
    axes.add_collection(cells)
    axes.set(aspect="equal", title=title)
    axes.autoscale()
    axes.axis("off")


def save(name: str) -> None:
    plt.savefig(DOC / "pictures" / f"{name}.png", dpi=90, bbox_inches="tight")
    plt.close()


def overview() -> None:
    _, (left, right) = plt.subplots(1, 2, figsize=(10, 4.2))
    crest(benchmark="l-shape", dofs=2000, fields="last", directory="l-shape")
    draw(left, "l-shape/*.vtu", "solution", "The adapted L-shape")
    adaptive = crest(benchmark="l-shape", names="element-3x3, certified", dofs=2e5)
    for label, run, style in (("uniform", crest(benchmark="l-shape", marking="uniform", dofs=1e5), "s:"),
                              ("adaptive", adaptive, "o-"),
                              ("adaptive, degree 3", crest(benchmark="l-shape", degree=3, dofs=3e3), "^-")):
        right.loglog(*([row[key] for row in run.rows] for key in ("dofs", "error_energy")), style, markersize=3, label=label)
    right.fill_between(*([row[key] for row in adaptive.rows] for key in ("dofs", "certified-lower", "certified")),
                       color="tab:orange", alpha=0.3, label="certified interval")
    right.set(xlabel="dofs", title="Energy error")
    right.grid(color="#ddd")
    right.legend(loc="lower left")
    save("overview")


def tutorials() -> None:
    panels = {1: [("tutorial-1.vtu", "solution", "Solution")], 2: [("tutorial-2.vtu", "solution", "Solution")],
              3: [("tutorial-3*.vtu", "rank", "Cells by rank")], 4: [("tutorial-4.vtu", "u_x", "Horizontal velocity")],
              5: [(f"tutorial-5-{driver}.vtu", "solution", f"Refined for the {driver}") for driver in ("goal", "energy")]}
    for number, parts in panels.items():
        output_of(*(["mpirun", "-np", 3] if number == 3 else []), BIN / f"tutorial-{number}")
        _, rows = plt.subplots(1, len(parts), figsize=(9, 4.5), squeeze=False)
        for axes, part in zip(rows[0], parts):
            draw(axes, *part)
        save(f"tutorial-{number}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        overview()
        tutorials()
