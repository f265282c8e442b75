"""Stands in for the native model while a rule runs, and keeps what the rule adds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._algebra import Terms
from ._errors import ModelError

# A quantity of a constraint, such as "Output", and whose it is.
Source: TypeAlias = tuple[str, str]
VARIABLE = "Variable"


@dataclass
class Variable:
    """Each array is by step."""

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    is_integer: bool = False
    bus: str | None = None
    injection: NDArray[np.float64] | None = None


@dataclass
class Row:
    label: str
    lower: float
    upper: float
    factors: dict[int, float]
    """By column."""


class Recorder:
    """Each source has a column for the step before the first, and then one for each step."""

    def __init__(self, steps: int):
        self.steps = steps
        self.sources: dict[Source, int] = {}
        self.variables: dict[str, Variable] = {}
        self.rows: list[Row] = []
        # By source, its value before the first step.
        self.initial: dict[Source, float] = {}
        # By column.
        self.costs: dict[int, float] = {}
        self.squares: dict[int, float] = {}
        self.fixed_cost = 0.0
        self._listed: list[Source] = []

    def columns(self, source: Source) -> range:
        """By step."""
        if source not in self.sources:
            self.sources[source] = len(self._listed)
            self._listed.append(source)
        first = self.sources[source] * (self.steps + 1) + 1
        return range(first, first + self.steps)

    def place(self, column: int) -> tuple[Source, int]:
        """Its source and its step, which is −1 before the first."""
        nth, step = divmod(column, self.steps + 1)
        return self._listed[nth], step - 1

    def add_rows(self, rows: list[tuple[str, float, float, Sequence[int], Sequence[float]]]) -> int:
        first = len(self.rows)
        self.rows += [
            Row(label, lower, upper, merged(columns, factors)) for label, lower, upper, columns, factors in rows
        ]
        return first

    def change_objective(self, terms: Terms, replaces: bool) -> None:
        if replaces:
            self.objective()
        for column, factor in merged(terms[0], terms[1]).items():
            self.costs[column] = self.costs.get(column, 0.0) + factor
        self.fixed_cost += terms[2]

    def add_quadratic_costs(self, squares: list[tuple[int, float]]) -> None:
        for column, factor in squares:
            if self.place(column)[0][0] != VARIABLE:
                raise ModelError("a rule can square only its own variables; tie one to this quantity with a row")
            self.squares[column] = self.squares.get(column, 0.0) + factor

    def set_bounds(self, changes: list[tuple[int, float | None, float | None]], of_rows: bool) -> None:
        for position, lower, upper in changes:
            if of_rows:
                row = self.rows[position]
                row.lower, row.upper = row.lower if lower is None else lower, row.upper if upper is None else upper
                continue
            (quantity, name), step = self.place(position)
            if quantity != VARIABLE or name not in self.variables:
                limits = (-math.inf if lower is None else lower, math.inf if upper is None else upper)
                self.rows.append(Row("bounds", *limits, {position: 1.0}))
                continue
            for bounds, bound in ((self.variables[name].lower, lower), (self.variables[name].upper, upper)):
                bounds[step] = bounds[step] if bound is None else bound

    def extend_rows(self, additions: list[tuple[int, Terms]]) -> None:
        for position, (columns, factors, constant) in additions:
            row = self.rows[position]
            row.factors = merged([*row.factors, *columns], [*row.factors.values(), *factors])
            row.lower, row.upper = row.lower - constant, row.upper - constant

    def delete_rows(self, positions: list[int]) -> None:
        self.set_bounds([(position, -math.inf, math.inf) for position in positions], True)

    def show(self, terms: Terms) -> str:
        places = zip(map(self.place, terms[0]), terms[1], strict=True)
        named = (f"{factor:g} {quantity}[{name},{step}]" for ((quantity, name), step), factor in places)
        return " + ".join([*named, f"{terms[2]:g}"])

    def show_row(self, position: int) -> str:
        row = self.rows[position]
        return f"{row.lower:g} <= {self.show((list(row.factors), list(row.factors.values()), 0.0))} <= {row.upper:g}"

    def size(self) -> tuple[int, int]:
        return len(self.variables) * self.steps, len(self.rows)

    def objective(self) -> NoReturn:
        raise ModelError("a rule can only add to the cost; use add_cost(), or a Model for another objective")

    def write(self, *_: object) -> NoReturn:
        raise ModelError("a rule is no whole model; write that of Model(instance)")


def merged(columns: Sequence[int], factors: Sequence[float]) -> dict[int, float]:
    sums: dict[int, float] = {}
    for column, factor in zip(columns, factors, strict=True):
        sums[column] = sums.get(column, 0.0) + factor
    return {column: factor for column, factor in sums.items() if factor != 0}
