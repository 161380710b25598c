"""Runs crest and its peers back to back, and prints ratios. Usage: compare.py [PART...]"""
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

from runs import BIN, ROOT, Run, crest, output_of, peer

PEERS = ROOT / "apps" / "benchmark" / "peers"
# Debian's DOLFINx is for Debian's Python.
PYTHON = "/usr/bin/python3"


def ratio(name: str, ours: float, theirs: float, unit: str, goal: str = "") -> None:
    print(f"  {name:<52}{ours:9.3f} /{theirs:9.3f} {unit:<4}= {ours / theirs:6.3f}  {goal}", flush=True)


def phases(name: str, run: Run) -> None:
    sums = (f"{phase} {sum(row['seconds_' + phase] for row in run.rows):.2f} s"
            for phase in ("refine", "assemble", "solve", "estimate"))
    print(f"  {name}, {run.rows[-1]['dofs']:.0f} dofs: {', '.join(sums)}", flush=True)


def in_turn(runs: list[Callable[[], Run]], times: int = 3) -> list[Run]:
    """The fastest of each. They take turns, since a machine's speed drifts."""
    rounds = [[run() for run in runs] for _ in range(times)]
    return [min(results, key=lambda result: result.rows[-1]["seconds"]) for results in zip(*rounds)]


def loop() -> None:
    """Adaptive L-shape with linear Crouzeix-Raviart: crest / DOLFINx"""
    script = PEERS / "dolfinx_lshape.py"
    peer(PYTHON, script, 100)  # Compiles the forms.
    ours, theirs, hasty = in_turn([lambda: crest(benchmark="l-shape", dofs=700000),
                                   lambda: peer(PYTHON, script, 700000),
                                   lambda: peer("env", "PETSC_OPTIONS=-ksp_rtol 1e-5", PYTHON, script, 700000)], 2)
    seconds = ours.at("seconds", "error_energy", 2e-3)
    ratio("time to an error of 2e-3", seconds, theirs.at("seconds", "error", 2e-3), "s", "goal 0.42")
    ratio("the same, if DOLFINx stops its solves early", seconds, hasty.at("seconds", "error", 2e-3), "s")
    ratio("peak memory for each dof", 2**20 * ours.at("peak_mib", "dofs", 9e5) / 9e5,
          2**20 * theirs.peak_mib / theirs.rows[-1]["dofs"], "B", "goal 660 B")
    phases("crest", ours)
    last = theirs.rows[-1]
    print(f"  DOLFINx, {last['dofs']:.0f} dofs: refine {last['mark'] + last['refine']:.2f} s, assemble "
          f"{last['assemble']:.2f} s, solve {last['solve']:.2f} s, estimate {last['estimate_s']:.2f} s")
    tight = crest(benchmark="l-shape", dofs=500000, tolerance=1e-12)
    for name, column, scale in (("1e3 x energy", "error_energy", 1e3), ("1e6 x L2", "error_l2", 1e6)):
        ratio(f"{name} error at 500,000 dofs, default / tight solve",
              *(scale * run.at(column, "dofs", 5e5) for run in (ours, tight)), "", "goal 1.02")


def at_best_degree(run: Callable[[int], Run], degrees: tuple[int, ...]) -> Callable[[], Run]:
    """Tries each degree once, and returns the run that is over first."""
    best = min(degrees, key=lambda degree: run(degree).rows[-1]["seconds"])
    print(f"degree {best}", end="; ", flush=True)
    return lambda: run(best)


def race(name: str, error: float, degrees: tuple[int, ...], **problem: object) -> None:
    runs = {"crest": lambda degree: crest(element="Lagrange", cells="hypercubes", degree=degree, initial=1, names="certified",
                                          **{"Adaptivity/Tolerance": error}, **problem),
            "deal.II": lambda degree: peer(BIN / "dealii-poisson", name, degree, error)}
    if name == "torsion" and (BIN / "mfem-torsion").exists():
        runs["MFEM"] = lambda degree: peer(BIN / "mfem-torsion", degree, error)
    print(f"  {name} to {error}, by {', '.join(runs)}: ", end="")
    offered = {code: tuple(degree for degree in degrees if code != "crest" or degree <= 6) for code in runs}
    ours, *others = in_turn([at_best_degree(run, offered[code]) for code, run in runs.items()], 3)
    print()
    if ours.rows[-1]["certified-guaranteed"] != 1:
        raise SystemExit("The bound is not guaranteed.")
    for other, theirs in zip(list(runs)[1:], others):
        ratio(f"crest / {other}", ours.at("seconds", "certified", error), theirs.at("seconds", "error", error), "s")


def proved() -> None:
    """Time to an energy error, each code at its best degree: crest with a proof / a peer without"""
    r2 = "((x - 0.5)^2 + (y - 0.5)^2)"
    race("torsion", 1e-5, (3, 4, 5, 6), **{"Mesh/Geometry": "hyper_L", "Mesh/Geometry arguments": "-1 : 1 : false", "Problem/Source": 1})
    race("peak", 1e-5, (4, 5, 6, 7, 8), **{"Problem/Diffusion": "1 + x^2",
                                     "Problem/Source": f"400 * exp(-100 * {r2}) * ((1 + x^2) * (1 - 100 * {r2}) + x * (x - 0.5))"})
    race("cube", 2e-4, (3, 4), dimension=3, **{"Problem/Source": 1})


def share() -> None:
    """Adaptive runs in 3D to 100,000 dofs: bank-weiser / the whole run"""
    problems = {"smooth": {"benchmark": "smooth"},
                "Fichera's corner, f = 1": {"Mesh/Geometry": "hyper_L", "Mesh/Geometry arguments": "-1 : 1 : false", "Problem/Source": 1}}
    for name, problem in problems.items():
        for degree in (1, 2, 3):
            rows = crest(dimension=3, element="Lagrange", cells="hypercubes", degree=degree, names="bank-weiser", dofs=1e5, **problem).rows
            ratio(f"Q{degree}, {name}", sum(row["seconds_estimate"] for row in rows), rows[-1]["seconds"], "s", "goal 0.25")


def estimators() -> None:
    """Estimators at a million dofs"""
    lines = output_of(BIN / "crest-estimator-cost", 1e6)[0].splitlines()
    seconds = {name: float(value) for name, value in (line.split(",") for line in lines)}
    pairs = [(name + suffix, "Kelly on as many cells", goal) for suffix, goal in (("", 0.1), (" with set-up", 0.33))
             for name in ("element-3x3", "edge", "residual")]
    for ours, theirs, goal in pairs + [("bank-weiser with set-up", "Kelly", 1), ("certified", "ML solve", 1), ("certified", "crest solve", None)]:
        ratio(f"{ours} / {theirs}", seconds[ours], seconds[theirs], "s", f"goal {goal}" if goal else "")


def bounds() -> None:
    """Both certified bounds on the smooth problem at about 500,000 dofs / assembly and solve"""
    for dimension, degree, divisions, refinements in ((2, 1, 11, 6), (2, 2, 11, 5), (3, 1, 5, 4), (3, 2, 5, 3)):
        row = crest(benchmark="smooth", dimension=dimension, element="Lagrange", degree=degree, cells="hypercubes",
                    names="certified", initial=refinements, cycles=1, tolerance=1e-8,
                    **{"Mesh/Geometry": "subdivided_hyper_cube", "Mesh/Geometry arguments": f"{divisions} : 0 : 1 : false"}).rows[0]
        ratio(f"Q{degree} in {dimension}D", row["seconds_estimate"], row["seconds_assemble"] + row["seconds_solve"], "s",
              f"goal {dimension - 1}")


def kelly() -> None:
    """Effectivity and time of Kelly's estimator and of Bank's"""
    print(output_of(BIN / "crest-kelly-effectivity")[0])


def recovery() -> None:
    """Effectivity and time of Kelly's estimator and of the recovery"""
    print(output_of(BIN / "crest-recovery-cost")[0])


def scaling() -> None:
    """For each dof of the adaptive L-shape: 5 million / 500,000 dofs"""
    idle = crest(benchmark="l-shape", cycles=1).rows[0]["peak_mib"]
    for refinement in ("red-green", "forest"):
        run = crest(benchmark="l-shape", dofs=5e6, refinement=refinement)
        ratio(f"time, {refinement}", *(1e6 * run.at("seconds", "dofs", n) / n for n in (5e6, 5e5)), "us", "goal 1.15")
        ratio(f"memory above idle, {refinement}", *(2**20 * (run.at("peak_mib", "dofs", n) - idle) / n for n in (5e6, 5e5)), "B", "goal 1.15")
        phases(refinement, run)


def ranks() -> None:
    """Adaptive runs on the forest: the gain of two ranks / that of two independent runs"""
    fichera = {"dimension": 3, "Mesh/Geometry": "hyper_L", "Mesh/Geometry arguments": "-1 : 1 : false", "Problem/Source": 1}
    for name, problem in {"2D": {"benchmark": "l-shape"}, "3D": fichera}.items():
        def run(n: int = 1) -> Run:
            return crest(ranks=n, refinement="forest", dofs=7e5, **problem)

        def two_at_once() -> Run:
            with ThreadPoolExecutor(2) as pool:
                return max(pool.map(run, (1, 1)), key=lambda result: result.rows[-1]["seconds"])

        alone, shared, twice = in_turn([run, lambda: run(2), two_at_once])
        one, two, both = (result.rows[-1]["seconds"] / result.rows[-1]["dofs"] for result in (alone, shared, twice))
        ratio(name, one / two, 2 * one / both, "", "goal 0.9 or more")
        phases("1 rank", alone)
        phases("2 ranks", shared)


def stokes() -> None:
    """Stokes on a uniform mesh with a million dofs, to 1e-8: crest / DOLFINx"""
    peer(PYTHON, PEERS / "dolfinx_stokes.py", 4)
    theirs = peer(PYTHON, PEERS / "dolfinx_stokes.py", 352)
    ours = crest("stokes", benchmark="smooth", refinement="red-green", initial=5, cycles=1, tolerance=1e-8,
                 **{"Mesh/Geometry": "subdivided_hyper_cube", "Mesh/Geometry arguments": "11 : 0 : 1 : false"})
    for name, column, unit in (("time", "seconds", "s"), ("iterations", "iterations", "")):
        ratio(name, ours.rows[0][column], theirs.rows[0][column], unit)
    ratio("peak memory", ours.peak_mib, theirs.peak_mib, "MiB")
    ratio("1000 x energy error", 1e3 * ours.rows[0]["error_energy"], 1e3 * theirs.rows[0]["error"], "")
    phases("crest", ours)


PARTS = {part.__name__: part for part in (loop, proved, share, estimators, bounds, kelly, recovery, scaling, ranks, stokes)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        raise SystemExit("The parts are: " + ", ".join(PARTS))
    for name in sys.argv[1:] or PARTS:
        print(PARTS[name].__doc__, flush=True)
        PARTS[name]()
