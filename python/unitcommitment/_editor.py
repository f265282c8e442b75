"""Reaching and changing a model's variables and rows."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from os import PathLike
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _axes, _clock, _native
from ._algebra import Array, Constraint, Expression, Terms, terms_of
from ._axes import Axis, Key
from ._errors import ArgumentError, ModelError, whole_number

_ABSENT = -1


class Editor:
    """The variables and rows of a model, and the edits that can be made to them."""

    def __init__(self, instance: _native.Instance, native: _native.Model):
        self._data, self._native, self._scenarios = instance, native, [name for name, _ in instance.scenarios()]
        self.steps: int = instance.steps()[0]
        self.step_hours: float = instance.steps()[1] / 60
        self._variables: dict[str, Any] = {}

    @property
    def times(self) -> Any:
        """When each step starts, or `None` if the instance has no dates."""
        return _clock.of_steps(self._data.start(), *self._data.steps())

    @cached_property
    def output(self) -> Array:
        """By thermal or profiled unit and step, its output in MW, in the only or first scenario."""
        return self.output_in(self._scenarios[0])

    @property
    def is_on(self) -> Array:
        """By thermal unit and step."""
        return self.variables("is_on")

    @property
    def switch_on(self) -> Array:
        """By thermal unit and step, whether it starts."""
        return self.variables("switch_on")

    @property
    def switch_off(self) -> Array:
        """By thermal unit and step, whether it stops, so that this is its first step off."""
        return self.variables("switch_off")

    def output_in(self, scenario: str) -> Array:
        """Like `output`, for any scenario."""
        prefix, names = self._prefix(scenario), dict(self._data.names())
        thermal, profiled = names["thermal unit"], names["profiled unit"]
        items = np.empty((len(thermal) + len(profiled), self.steps), dtype=object)
        if thermal:
            u, above = (self._family(name, False)[0].tolist() for name in ("is_on", prefix + "prod_above"))
            for g, minima in enumerate(self._data.minimum_outputs(self._scenarios.index(scenario))):
                items[g] = [
                    Expression(self._native, (u[g][t], above[g][t]), (own, 1.0)) for t, own in enumerate(minima)
                ]
        if profiled:
            items[len(thermal) :] = self.variables("prod_profiled", scenario)._items
        return Array(items, (_axes.axis_of(thermal + profiled), None))

    def flow(self, line: str) -> Array:
        """By step, the MW on a line before any contingency, in the only or first scenario."""
        items = np.empty(self.steps, dtype=object)
        items[:] = [Expression(self._native, *terms) for terms in self._native.flows(line)]
        return Array(items, (None,))

    def variables(self, name: str, scenario: str | None = None) -> Array:
        """A family of the model's own, such as "storage_level", or one from `variable`. An absent member is 0."""
        full_name = name if name in self._variables else self._full_name(name, scenario, False)
        if full_name not in self._variables:
            self._variables[full_name] = self._as_variables(*self._family(full_name, False))
        family: Array = self._variables[full_name]
        return family

    def rows(self, name: str, scenario: str | None = None) -> Rows:
        """A family of the model's own, such as "eq_min_spinning_reserve"."""
        return Rows(self._native, *self._family(self._full_name(name, scenario, True), True))

    @overload
    def variable(
        self, name: str, *, lower: float = ..., upper: float = ..., cost: float = ..., integer: bool = ...
    ) -> Expression: ...
    @overload
    def variable(
        self,
        name: str,
        axis: int | Sequence[str],
        /,
        *axes: int | Sequence[str],
        lower: ArrayLike = ...,
        upper: ArrayLike = ...,
        cost: ArrayLike = ...,
        integer: bool = ...,
    ) -> Array: ...
    def variable(
        self,
        name: str,
        *axes: int | Sequence[str],
        lower: Any = -math.inf,
        upper: Any = math.inf,
        cost: Any = 0.0,
        integer: bool = False,
    ) -> Expression | Array:
        """Adds a variable, or an array of them. Each axis is a length, or a list of names."""
        if name in self._variables:
            raise ModelError(f'there is a variable "{name}" already')
        named = tuple(new_axis(axis) for axis in axes)
        shape = tuple(
            whole_number("an axis", axis) if own is None else len(own) for axis, own in zip(axes, named, strict=True)
        )
        data = [
            numbers(label, own, shape, named) for label, own in (("lower", lower), ("upper", upper), ("cost", cost))
        ]
        variables = list(zip(labels(name, shape, named), data[0], data[1], data[2], strict=True))
        for label, least, most, price in variables:
            if least == math.inf or most == -math.inf or math.isinf(price):
                raise ModelError(f"the variable {label} has the bounds {least} and {most}, and the cost {price}")
        first = self._native.add_variables(variables, integer)
        added = self._as_variables(np.arange(first, first + len(variables)).reshape(shape), named)
        self._variables[name] = added if axes else added._items.item()
        return added if axes else Expression(self._native, (first,), (1.0,))

    def add(self, constraints: Constraint | Iterable[Constraint], name: str = "") -> Rows:
        """Adds a comparison of expressions or of arrays, or several. If one is refused, none is added."""
        is_single = not isinstance(constraints, Iterable)
        rows: list[tuple[str, float, float, Sequence[int], Sequence[float]]] = []
        shape: tuple[int, ...] = ()
        axes: tuple[Axis, ...] = ()
        for nth, constraint in enumerate(constraints if isinstance(constraints, Iterable) else [constraints]):
            if not isinstance(constraint, Constraint):
                raise ArgumentError(f"{constraint!r} is no constraint; compare expressions with <=, >= or ==")
            body, stem = constraint.body, name if is_single or not name else f"{name}[{nth}]"
            entries, shape, axes = _entries(body)
            for label, entry in zip(labels(stem, shape, axes), entries, strict=True):
                columns, factors, constant = terms_of(self._native, entry)
                lower = -math.inf if constraint.sense == "<=" else -constant
                upper = math.inf if constraint.sense == ">=" else -constant
                if not (math.isfinite(sum(factors)) and lower < math.inf and upper > -math.inf):
                    raise ModelError(f"the row {label or len(rows)} has a number that is NaN or infinite")
                rows.append((label, lower, upper, columns, factors))
        first = self._native.add_rows(rows)
        positions = np.arange(first, first + len(rows))
        return (
            Rows(self._native, positions.reshape(shape), axes) if is_single else Rows(self._native, positions, (None,))
        )

    @property
    def objective(self) -> Expression:
        """What is minimised. Assign to it, or add to it with `add_cost`."""
        return Expression(self._native, *self._native.objective())

    @objective.setter
    def objective(self, expression: Expression) -> None:
        self._native.change_objective(terms_of(self._native, expression), True)

    def add_cost(self, cost: Expression | Array) -> None:
        """Adds an expression, or the sum of an array, to the objective."""
        self._native.change_objective(terms_of(self._native, cost.sum() if isinstance(cost, Array) else cost), False)

    def add_quadratic_cost(self, variables: Expression | Array, factors: ArrayLike) -> None:
        """Adds each factor times its variable squared, exact to the gap. The variables need finite bounds."""
        entries, shape, axes = _entries(variables)
        columns = [_column(terms_of(self._native, entry)) for entry in entries]
        squares = zip(columns, numbers("factors", factors, shape, axes), strict=True)
        self._native.add_quadratic_costs([(column, factor) for column, factor in squares if column != _ABSENT])

    def set_bounds(
        self, variables: Expression | Array, lower: ArrayLike | None = None, upper: ArrayLike | None = None
    ) -> None:
        """Replaces bounds of variables. To fix them, give the same value twice."""
        entries, shape, axes = _entries(variables)
        columns = [_column(terms_of(self._native, entry)) for entry in entries]
        _set_bounds(self._native, np.reshape(columns, shape), axes, lower, upper, False)

    def previous(self, variables: Array, initial: float) -> Array:
        """A variable or a quantity one step earlier, with `initial` before the first step."""
        items = np.empty(self.steps, dtype=object)
        items[:] = [Expression(self._native, (), (), float(initial)), *self._over_steps(variables)._items[:-1]]
        return Array(items, (None,))

    def inject(self, bus: str, power: Array, scenario: str | None = None) -> None:
        """Makes an expression for each step a supply at a bus, in MW. A negative one is a load."""
        self.rows("eq_net_injection", scenario)[bus].extend(power)

    def write(self, path: str | PathLike[str], *, all_flow_limits: bool = False) -> None:
        """As an .mps or .lp file. It has only the flow limits that solves have needed, unless you ask for all."""
        self._native.write(path, all_flow_limits)

    def __repr__(self) -> str:
        return "<Model of {} variables and {} rows>".format(*self._native.size())

    def _over_steps(self, expressions: object) -> Array:
        if not isinstance(expressions, Array) or expressions.shape != (self.steps,):
            raise ArgumentError("give an array with one expression for each step")
        return expressions

    def _prefix(self, scenario: str | None) -> str:
        names = self._scenarios
        if scenario is not None and scenario not in names:
            raise _axes.unknown("scenario", scenario, names)
        return f"{scenario or names[0]}." if len(names) > 1 else ""

    def _full_name(self, name: str, scenario: str | None, of_rows: bool) -> str:
        """What all scenarios share has no prefix."""
        prefix = self._prefix(scenario)
        return name if not prefix or self._native.family(name, of_rows)[0] else prefix + name

    def _family(self, name: str, of_rows: bool) -> tuple[NDArray[np.int64], tuple[Axis, ...]]:
        family, known = self._native.family(name, of_rows)
        if family is None:
            raise _axes.unknown("family of rows" if of_rows else "family of variables", name, known)
        first, names, positions = family
        found = np.full([max(axis) + 1 for axis in positions], _ABSENT)
        found[tuple(positions)] = first + np.arange(len(positions[0]))
        return found, tuple(_axes.axis_of(own) if own else None for own in names)

    def _as_variables(self, columns: NDArray[np.int64], axes: tuple[Axis, ...]) -> Array:
        items, zero = np.empty(columns.size, dtype=object), Expression(self._native, (), ())
        items[:] = [
            zero if own == _ABSENT else Expression(self._native, (own,), (1.0,)) for own in columns.ravel().tolist()
        ]
        return Array(items.reshape(columns.shape), axes)


class Rows:
    """Some rows of a model, indexed as an `Array` is."""

    def __init__(self, model: _native.Model, positions: NDArray[np.int64], axes: tuple[Axis, ...]):
        self._model, self._positions, self._axes = model, positions, axes

    def __getitem__(self, keys: Key | tuple[Key, ...]) -> Rows:
        positions, axes = _axes.select(self._positions, self._axes, keys)
        return Rows(self._model, np.asarray(positions), axes)

    def set_bounds(self, lower: ArrayLike | None = None, upper: ArrayLike | None = None) -> None:
        """Replaces the limits on the sum of each row's variable terms."""
        _set_bounds(self._model, self._positions, self._axes, lower, upper, True)

    def extend(self, terms: Expression | Array) -> None:
        """Adds an expression to the left side of each row."""
        entries, shape, axes = _entries(terms)
        if shape not in ((), self._positions.shape):
            raise ArgumentError(f"the rows have the shape {self._positions.shape}, and the expressions {shape}")
        _axes.broadcast(self._positions.shape, (self._positions.shape, self._axes), (shape, axes))
        all_terms = [terms_of(self._model, entry) for entry in entries] * (1 if shape else self._positions.size)
        if not all(math.isfinite(sum(factors) + constant) for _, factors, constant in all_terms):
            raise ModelError("an expression has a number that is NaN or infinite")
        pairs = zip(self._positions.ravel().tolist(), all_terms, strict=True)
        self._model.extend_rows([pair for pair in pairs if pair[0] != _ABSENT])

    def delete(self) -> None:
        self._model.delete_rows(self._present())

    def __repr__(self) -> str:
        present = self._present()
        more = f", and {len(present) - 1} more rows" if len(present) > 1 else ""
        return f"<Rows: {self._model.show_row(present[0])}{more}>" if present else "<Rows: none>"

    def _present(self) -> list[int]:
        return [position for position in self._positions.ravel().tolist() if position != _ABSENT]


def _entries(expressions: Expression | Array) -> tuple[Iterable[object], tuple[int, ...], tuple[Axis, ...]]:
    if isinstance(expressions, Array):
        return expressions._items.flat, expressions.shape, expressions._axes
    return [expressions], (), ()


def _column(terms: Terms) -> int:
    columns, factors, constant = terms
    if constant or len(columns) > 1 or any(factor != 1 for factor in factors):
        raise ModelError("only a variable has bounds or a quadratic cost; use add() for any other expression")
    return columns[0] if columns else _ABSENT


def new_axis(axis: int | Sequence[str]) -> Axis:
    if isinstance(axis, str) or not isinstance(axis, Iterable):
        return None
    names = list(axis)
    if len(set(names)) < len(names) or not all(isinstance(name, str) for name in names):
        raise ArgumentError("an axis is a length, or a list of names that are all different")
    return _axes.axis_of(names)


def labels(name: str, shape: tuple[int, ...], axes: tuple[Axis, ...]) -> list[str]:
    if not name or not shape:
        return [name] * math.prod(shape)
    keys = [list(axis or map(str, range(length))) for length, axis in zip(shape, axes, strict=True)]
    return [
        f"{name}[{','.join(own[nth] for own, nth in zip(keys, index, strict=True))}]" for index in np.ndindex(shape)
    ]


def numbers(label: str, values: ArrayLike, shape: tuple[int, ...], axes: tuple[Axis, ...]) -> list[float]:
    aligned = _axes.aligned(values, axes)
    try:
        fitted = np.broadcast_to(aligned.astype(float), shape)
    except (TypeError, ValueError):
        raise ArgumentError(f"{label} must be a number, or numbers that fit the shape {shape}") from None
    if np.isnan(fitted).any():
        raise ModelError(f"{label} is NaN")
    listed: list[float] = fitted.ravel().tolist()
    return listed


def _set_bounds(
    model: _native.Model,
    positions: NDArray[Any],
    axes: tuple[Axis, ...],
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    of_rows: bool,
) -> None:
    least, most = (
        [None] * positions.size if own is None else numbers(label, own, positions.shape, axes)
        for label, own in (("lower", lower), ("upper", upper))
    )
    if math.inf in least or -math.inf in most:
        raise ModelError("a lower bound is +inf, or an upper one -inf")
    changes = zip(positions.ravel().tolist(), least, most, strict=True)
    model.set_bounds([change for change in changes if change[0] != _ABSENT], of_rows)
