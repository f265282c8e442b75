"""Times the Python package: `python benchmarks/time_python.py [overhead | terms | pypsa]...`, with UC_CORPUS set.

It needs the package with its extra `pypsa`, installed from a wheel.
"""

import logging
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pypsa
import unitcommitment as uc

CORPUS = Path(os.environ["UC_CORPUS"])
RUNS = 7
INSTANCES = ["matpower/case118/2017-02-01", "matpower/case2383wp/2017-02-01", "pglib-uc/ferc/2015-01-01_lw"]
# Each network, with the gap that both sides must prove.
NETWORKS = {"derived/rts-gmlc-2020-07-12": 1e-3, "examples/scigrid-de": 1e-6}
PYPSA_SECONDS = 120


def seconds(task: Callable[[], object]) -> float:
    started = time.perf_counter()
    task()
    return time.perf_counter() - started


def in_python(instance: Path, output: Path) -> None:
    result = uc.solve(uc.Instance.read(instance))
    assert result.validate().is_valid
    result.write(output)


def overhead() -> None:
    """From reading to writing, with validation. `UC` may name a program that starts with no interpreter."""
    output = Path(tempfile.mkdtemp()) / "solution.json"
    for name in INSTANCES:
        instance = CORPUS / f"instances/{name}.json.gz"
        command = [os.environ.get("UC", "uc"), "solve", str(instance), "--quiet", "-o", str(output)]
        tasks: list[Callable[[], object]] = [
            partial(subprocess.run, command, check=True, capture_output=True),
            partial(in_python, instance, output),
        ]
        program, python = np.median([[seconds(task) for task in tasks] for _ in range(RUNS)], axis=0)
        print(f"{name:34} program {program:.3f} s, Python {python:.3f} s, allowed {1.1 * program + 0.05:.3f} s")


def terms() -> None:
    """Each way adds at least 100,000 terms to a new model; an output has two."""
    instance = uc.Instance.read(CORPUS / "instances/tejada19/UC_168h_199g.json.gz")
    units, steps = instance.names("thermal unit"), range(instance.steps)
    ways: dict[str, Callable[[uc.Model], object]] = {
        "by arrays": lambda model: model.add(2 * model.output + model.is_on <= 1e4),
        "one sum, term by term": lambda model: model.add(
            sum((2 * model.output[g, t] + model.is_on[g, t] for g in units for t in steps), model.output[0, 0]) <= 1e9
        ),
        "row by row": lambda model: [
            model.add(2 * model.output[g, t] + model.is_on[g, t] <= 1e4) for g in units for t in steps
        ],
    }
    for label, way in ways.items():
        median = statistics.median(seconds(partial(way, uc.Model(instance))) for _ in range(RUNS))
        print(f"{3 * len(units) * len(steps)} terms {label:22} {median:.2f} s")


def ours(network: pypsa.Network, gap: float) -> None:
    result = uc.solve(uc.Instance.from_pypsa(network), gap=gap)
    assert result.status == "optimal"
    result.to_pypsa(network)


def against_pypsa() -> None:
    """From a network in memory to its results in that network."""
    for name, gap in NETWORKS.items():
        network = pypsa.Network(CORPUS / "formats/pypsa" / name)
        theirs = network.copy()
        own = statistics.median(seconds(partial(ours, network, gap)) for _ in range(RUNS))
        options = {"mip_rel_gap": gap, "time_limit": PYPSA_SECONDS, "output_flag": False}
        other = seconds(partial(theirs.optimize, solver_options=options, progress=False))
        ending = theirs.model.termination_condition
        print(
            f"{name:30} {own:.2f} s, {network.objective:.2f}; PyPSA {other:.1f} s, {theirs.objective:.2f}, {ending}; {other / own:.1f} times"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    parts = {"overhead": overhead, "terms": terms, "pypsa": against_pypsa}
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
