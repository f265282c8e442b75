"""What a solve comes to."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from . import _clock, _native, _tables
from ._algebra import Array, Expression, terms_of
from ._axes import unknown
from ._editor import Editor
from ._errors import ArgumentError, DataWarning, ModelError, SolveWarning, warn, whole_number
from ._explanation import Explanation
from ._instance import Instance, Path, checked
from ._settings import Options, settings

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Validation:
    """A schedule checked against the instance's rules, by code that knows nothing of the model or of your edits."""

    cost: float
    costs: dict[str, float]
    """The parts of the cost."""
    violations: list[dict[str, Any]]
    """Each has a rule, a scenario, a component, a step, an amount and a message."""
    penalties: list[dict[str, Any]]
    """The limits that the schedule pays to miss, as the instance allows."""
    text: str = field(repr=False)

    @property
    def is_valid(self) -> bool:
        return not self.violations

    def __str__(self) -> str:
        return self.text


class Result:
    """How a solve ended, and its schedule if it has one. Whatever needs that raises `NoScheduleError` otherwise."""

    def __init__(self, native: _native.Solved, instance: Instance, model: Editor | None = None):
        self._native, self._model = native, model
        self.instance = instance
        self.summary: dict[str, Any] = json.loads(native.summary()) or {}
        """What `uc solve --json` prints. It is empty for a solution from a file."""

    @classmethod
    def read(cls, path: Path, instance: Instance) -> Result:
        """A solution from this package, UnitCommitment.jl or Egret. Nothing that it claims is taken on trust."""
        native, warnings = _native.Solved.read(path, checked(instance)._native)
        warn(DataWarning, warnings)
        return cls(native, instance)

    @property
    def status(self) -> str:
        """ "optimal", "feasible", "time_limit", "interrupted" or "infeasible"; from a file, "valid" or "invalid"."""
        return str(self.summary.get("status") or ("valid" if self.validate().is_valid else "invalid"))

    @property
    def objective(self) -> float | None:
        """The schedule's cost, with what your edits add."""
        return self.summary["objective"] if self.summary else self.validate().cost

    @property
    def bound(self) -> float | None:
        """No secure schedule costs less."""
        return self.summary.get("bound")

    @property
    def gap(self) -> float | None:
        return self.summary.get("gap")

    @property
    def has_schedule(self) -> bool:
        return self._native.has_schedule()

    @property
    def explanation(self) -> list[str]:
        """Why there is no schedule."""
        return self._native.explanation

    @property
    def table_names(self) -> list[str]:
        return self._native.table_names()

    def table(self, name: str) -> DataFrame:
        """A row for each scenario, component and step, as in "thermal_units", "buses", "lines" or "settlements"."""
        columns, start = self._native.tables([name])[0], self._native.instance().start()
        return _tables.frame(
            columns | ({"time": _clock.times(columns["time"], start[1])} if start and "time" in columns else {})
        )

    def series(self, table: str, column: str, scenario: str | None = None) -> DataFrame:
        """One column of a table, with a column for each component. Its index is the times, or else the steps."""
        columns, scenarios = self._native.tables([table])[0], self.instance.scenarios
        quantities = [
            name for name, values in columns.items() if not isinstance(values, list) and name not in ("step", "time")
        ]
        if column not in quantities:
            raise unknown("column of numbers", column, quantities)
        if scenario is not None and scenario not in scenarios:
            raise unknown("scenario", scenario, scenarios)
        if table in ("settlements", "reserves", "contingencies"):
            raise ArgumentError(f'"{table}" has not one row for each component and step; use table()')
        named = _tables.by_name(columns, column, self.instance.steps, scenario or next(iter(scenarios)))
        times = self.instance.times
        return _tables.frame(dict(named), range(self.instance.steps) if times is None else times)

    @overload
    def value(self, expressions: Expression) -> float: ...
    @overload
    def value(self, expressions: Array) -> NDArray[np.float64]: ...
    def value(self, expressions: Expression | Array) -> float | NDArray[np.float64]:
        """In this result, whatever has been done to the model since."""
        if isinstance(expressions, Array):
            return np.array([self.value(own) for own in expressions._items.flat]).reshape(expressions.shape)
        if self._model is None:
            raise ModelError("this result is not from Model.solve")
        columns, factors, constant = terms_of(self._model._native, expressions)
        values = self._values
        if max(columns, default=-1) >= len(values):
            raise ModelError("a variable was added after this solve")
        return constant + sum(factor * values[column] for column, factor in zip(columns, factors, strict=True))

    def validate(self) -> Validation:
        found = json.loads(self._native.validate())
        for entry in found["violations"] + found["penalties"]:
            entry["step"] = None if entry["step"] is None else entry["step"] - 1
        return Validation(**found)

    def explain(
        self,
        at: object = None,
        *,
        bus: str | None = None,
        unit: str | None = None,
        scenario: str | None = None,
        **options: Unpack[Options],
    ) -> Explanation:
        """Why a bus has its price, or why a unit does what it does. By default it is about the highest price.

        `at` is a time, or a step from 0. For a unit, the model is solved with each status, for at most 60 s by default.
        """
        if isinstance(at, Integral):
            at = whole_number("at", at) + 1
        options.setdefault("time_limit", 60)
        model = self._model._native if self._model else _native.Model(self._native.instance(), "default")
        question = {"at": None if at is None else str(at), "bus": bus, "unit": unit, "scenario": scenario}
        found = json.loads(model.explain(self._native, question, settings(options)))
        for entry in [found, *found.get("penalties", [])]:
            entry["step"] -= 1
        return Explanation(**found)

    def write(self, path: Path) -> None:
        """As a solution file; gzipped if the name ends in .gz."""
        self._native.write(path)

    def write_csv(self, folder: Path) -> None:
        """Each table, as a file in this folder."""
        self._native.write_csv(folder)

    def write_workbook(self, path: Path) -> None:
        """Each table, as a sheet of an Excel workbook."""
        self._native.write_workbook(path)

    def report(self, path: Path) -> None:
        """Writes one HTML page, which works offline."""
        self._native.write_report(path)

    def to_pypsa(self, network: Any) -> None:
        """Puts dispatch, status, flows and prices where PyPSA's own solve would, in the network that this is of."""
        if self.instance._origin is None:
            raise ArgumentError("this result's instance is not from Instance.from_pypsa")
        from ._pypsa import write_back

        write_back(self.instance._origin, self, network)

    def __repr__(self) -> str:
        return "\n".join(f"{label:<10}{text}" for label, text in self._rows)

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align:left" class="tex2jax_ignore mathjax_ignore">{1}</{0}>'
        rows = (
            cell.format("th", html.escape(label)) + cell.format("td", html.escape(text)) for label, text in self._rows
        )
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    @cached_property
    def _rows(self) -> list[tuple[str, str]]:
        return self._native.summary_rows() + [("Because", cause) for cause in self.explanation]

    @cached_property
    def _values(self) -> list[float]:
        values: list[float] = self._native.values().tolist()
        return values


def concluded(native: _native.Solved, instance: Instance, model: Editor | None = None) -> Result:
    """Ctrl-C keeps a schedule. With none to keep, it has its usual effect."""
    if native.was_interrupted and not native.has_schedule():
        raise KeyboardInterrupt
    result = Result(native, instance, model)
    stopped = ["the solve was interrupted; this is its best schedule so far"] if native.was_interrupted else []
    warn(SolveWarning, result.summary.get("warnings", []) + stopped)
    return result
