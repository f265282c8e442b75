"""An instance in the making, with its edits, and with where each of PyPSA's results will be found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .ceilings import Ceilings
from .table import Numbers, Table

if TYPE_CHECKING:
    from .._algebra import Array
    from .._editor import Editor

KINDS = ("Bus", "Load", "Line", "Transformer", "Generator", "Link", "Process", "StorageUnit", "Store")
# A negative penalty forbids.
FORBIDDEN = -1
QUADRATIC_COST = "Quadratic cost ($/MW^2)"


@dataclass(frozen=True)
class Source:
    """A series of the model's: one member of a family. The family "own" is the variables that edits add."""

    family: str
    name: str

    def of(self, model: Editor) -> Array:
        if self.family == "own":
            return model.variables(self.name)
        member: Array = (model.output if self.family == "output" else model.variables(self.family))[self.name]
        return member


# It gives a source's expressions, or its values. So one function of it serves a row and a result.
Lookup: TypeAlias = Callable[[Source], Any]
Quantity: TypeAlias = Source | Callable[[Lookup], Any]


def evaluate(quantity: Quantity, lookup: Lookup) -> Any:
    return lookup(quantity) if isinstance(quantity, Source) else quantity(lookup)


def in_model(quantity: Quantity, model: Editor) -> Any:
    return evaluate(quantity, lambda source: source.of(model))


@dataclass(frozen=True)
class Edit:
    cause: str
    """The attribute that needs it."""
    apply: Callable[[Editor], object]


class Translation:
    def __init__(self, network: Any):
        self.snapshots, self.steps = network.snapshots, len(network.snapshots)
        self.tables = {kind: Table(network, kind) for kind in KINDS}
        self.weights: dict[str, Numbers] = {
            column: own.to_numpy(dtype=float) for column, own in network.snapshot_weightings.items()
        }
        minutes = 60 * self.weights["stores"]
        self.has_even_steps = minutes[0] > 0 and bool(np.allclose(minutes, round(minutes[0]), rtol=1e-12, atol=0))
        step = round(minutes[0]) if self.has_even_steps else 60
        self.step_hours = step / 60
        self.data: dict[str, Any] = {
            "Parameters": {
                "Version": "0.4",
                "Scenario name": network.name or "network",
                "Time horizon (min)": step * self.steps,
                "Time step (min)": step,
                "Power balance penalty ($/MW)": FORBIDDEN,
                "Step weight": compact((self.weights["objective"] / self.step_hours).round(12)),
            }
        }
        if hasattr(self.snapshots, "tz") and self._runs_on(step):
            start, zone = self.snapshots[0], getattr(self.snapshots.tz, "key", None)
            self.data["Parameters"]["Start time"] = start.isoformat(timespec="minutes") + (f"[{zone}]" if zone else "")
        self.ceilings = Ceilings(self.tables, self.weights["stores"])
        self.edits: list[Edit] = []
        self.warnings: list[str] = []
        # By kind and attribute, and then by name.
        self.results: dict[tuple[str, str], dict[str, Quantity]] = {}
        # By kind and name, the lines that stand for a line or a transformer.
        self.branches: dict[tuple[str, str], list[str]] = {}
        # By global constraint, and then by side, the instance's constraint. One that takes an edit has none.
        self.limits: dict[str, dict[str, str]] = {}
        self._taken: set[tuple[bool, str]] = set()

    def _runs_on(self, step_minutes: int) -> bool:
        """Whether each snapshot starts where the one before it ends, so that our steps have their times."""
        return bool(((self.snapshots[1:] - self.snapshots[:-1]).total_seconds() == 60 * step_minutes).all())

    def add(self, section: str, kind: str, name: str, entry: dict[str, Any]) -> str:
        """Returns its name here. PyPSA's names are unique only within a kind; ours among units, and among branches."""
        is_branch = section in ("Transmission lines", "Links")
        while (is_branch, name) in self._taken:
            name = f"{kind} {name}"
        self._taken.add((is_branch, name))
        self.data.setdefault(section, {})[name] = entry
        return name

    def add_profiled(
        self,
        kind: str,
        name: str,
        bus: str,
        carrier: str,
        least: Numbers,
        most: Numbers,
        cost: Numbers | float = 0.0,
        quadratic: Numbers | float = 0.0,
    ) -> Source:
        entry = {
            "Type": "Profiled",
            "Bus": bus,
            "Category": carrier or None,
            "Minimum power (MW)": compact(least),
            "Maximum power (MW)": compact(most),
            "Cost ($/MW)": compact(cost),
            QUADRATIC_COST: compact(quadratic),
        }
        return Source("output", self.add("Generators", kind, name, entry))

    def add_variable(self, cause: str, name: str, least: Any, most: Any, is_integer: bool = False) -> Source:
        self.edit(cause, lambda model: model.variable(name, self.steps, lower=least, upper=most, integer=is_integer))
        return Source("own", name)

    def edit(self, cause: str, apply: Callable[[Editor], object]) -> None:
        self.edits.append(Edit(cause, apply))

    def charge(self, cause: str, quantity: Quantity, prices: Numbers) -> None:
        if prices.any():
            self.edit(cause, lambda model: model.add_cost(prices * in_model(quantity, model)))

    def fix(self, cause: str, quantity: Quantity, values: Numbers) -> None:
        """At the snapshots where there is a value."""
        is_given = ~np.isnan(values)
        if is_given.any():
            self.edit(cause, lambda model: model.add(in_model(quantity, model)[is_given] == values[is_given], cause))

    def report(self, kind: str, name: str, **quantities: Quantity) -> None:
        for attribute, quantity in quantities.items():
            self.results.setdefault((kind, attribute), {})[name] = quantity


def compact(series: Numbers | float) -> Any:
    """One number if all are the same."""
    values = series.tolist() if isinstance(series, np.ndarray) else [float(series)]
    return values[0] if values.count(values[0]) == len(values) else values


def is_constant(series: Numbers) -> bool:
    return bool((series == series[0]).all() or np.isnan(series).all())
