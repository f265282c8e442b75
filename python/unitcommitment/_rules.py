"""Rules: functions that add variables, rows, costs and injections, which then become data of the instance."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, cast

import numpy as np

from . import _axes, _native
from ._algebra import Array, Expression, terms_of
from ._editor import Editor, Rows, labels, new_axis, numbers
from ._entries import entries_of, spellings
from ._errors import ArgumentError, ModelError, whole_number
from ._recorder import VARIABLE, Recorder, Variable, merged

# The name of the rule that a PyPSA network's edits become.
PYPSA_RULE = "PyPSA"
# By family of the model: the quantity that a constraint calls it, and the kinds that have it.
_FAMILIES = {
    "output": ("Output", ("thermal unit", "profiled unit")),
    "prod_profiled": ("Output", ("profiled unit",)),
    "is_on": ("Is on", ("thermal unit",)),
    "switch_on": ("Starts", ("thermal unit",)),
    "switch_off": ("Stops", ("thermal unit",)),
    "storage_level": ("Level", ("storage unit",)),
    "charge_rate": ("Charge", ("storage unit",)),
    "discharge_rate": ("Discharge", ("storage unit",)),
    "link_flow": ("Flow", ("link",)),
    "line_flow": ("Flow", ("line",)),
    "user_variable": (VARIABLE, ("variable",)),
}


class RuleModel(Editor):
    """What a rule is given. It has the arrays and the edits of a `Model`, but it can only add to the problem."""

    def __init__(self, instance: _native.Instance, name: str):
        self._recorder, self._name = Recorder(instance.steps()[0]), name
        super().__init__(instance, cast(_native.Model, self._recorder))
        self._names = dict(instance.names())

    def output_in(self, scenario: str) -> Array:
        """A rule holds in every scenario alike."""
        return self.variables("output")

    def flow(self, line: str) -> Array:
        flows: Array = self.variables("link_flow" if line in self._names.get("link", ()) else "line_flow")[line]
        return flows

    def variables(self, name: str, scenario: str | None = None) -> Array:
        if name not in self._variables:
            if name not in _FAMILIES:
                raise _axes.unknown("family of variables for a rule", name, [*_FAMILIES, *self._variables])
            quantity, kinds = _FAMILIES[name]
            members = [member for kind in kinds for member in self._names.get(kind, ())]
            columns = np.array([self._recorder.columns((quantity, member)) for member in members], dtype=np.int64)
            self._variables[name] = self._as_variables(columns.reshape(-1, self.steps), (_axes.axis_of(members), None))
        family: Array = self._variables[name]
        return family

    def rows(self, name: str, scenario: str | None = None) -> Rows:
        raise ModelError("a rule cannot change the model's own rows; use a Model for that")

    def variable(
        self,
        name: str,
        *axes: int | Sequence[str],
        lower: Any = -math.inf,
        upper: Any = math.inf,
        cost: Any = 0.0,
        integer: bool = False,
    ) -> Any:
        """Adds an array of variables. Its last axis is the steps, so that windows and markets can carry it."""
        if name in self._variables:
            raise ModelError(f'there is a variable "{name}" already')
        if not axes or not isinstance(axes[-1], int | np.integer) or axes[-1] != self.steps:
            raise ModelError(
                f'the variable "{name}" of a rule needs a value at each step; give model.steps as its last axis'
            )
        named = tuple(new_axis(axis) for axis in axes)
        shape = tuple(
            whole_number("an axis", axis) if own is None else len(own) for axis, own in zip(axes, named, strict=True)
        )
        given = (("lower", lower), ("upper", upper), ("cost", cost))
        least, most, costs = (np.reshape(numbers(label, own, shape, named), (-1, self.steps)) for label, own in given)
        if (least == math.inf).any() or (most == -math.inf).any() or np.isinf(costs).any():
            raise ModelError(f'the variable "{name}" has an infinite cost, or no finite value within its bounds')
        members = zip(labels(name, shape[:-1], named[:-1]), least, most, strict=True)
        columns = np.array(
            [self._new(label, Variable(low, high, integer)) for label, low, high in members], dtype=np.int64
        )
        self._recorder.change_objective((columns.ravel().tolist(), costs.ravel().tolist(), 0.0), False)
        self._variables[name] = self._as_variables(columns.reshape(shape), named)
        return self._variables[name]

    def previous(self, variables: Array, initial: float) -> Array:
        """In a later window or market, the value before the first step is what the one before it left."""
        columns, factors, constant = terms_of(self._native, self._over_steps(variables)[0])
        source, step = self._recorder.place(columns[0]) if columns else (None, None)
        if source is None or len(columns) > 1 or constant or factors[0] != 1 or step != 0:
            raise ModelError("previous() takes one variable or quantity over all steps, and no expression of them")
        if self._recorder.initial.setdefault(source, initial) != initial:
            raise ModelError(f"{source[1]} was given two initial values")
        return self._as_variables(np.array(self._recorder.columns(source)) - 1, (None,))

    def inject(self, bus: str, power: Array, scenario: str | None = None) -> None:
        if bus not in self._names["bus"]:
            raise _axes.unknown("bus", bus, self._names["bus"])
        terms = [terms_of(self._native, own) for own in self._over_steps(power)]
        sums = [merged(columns, factors) for columns, factors, _ in terms]
        places = {(*self._recorder.place(column), t) for t, own in enumerate(sums) for column in own}
        (quantity, name), *others = {source for source, _, _ in places} or {("", "")}
        variable = self._recorder.variables.get(name) if quantity == VARIABLE and not others else None
        # A multiple of one variable is that variable's own injection, so its cost and its revenue stand together.
        if (
            variable
            and not variable.bus
            and all(step == t for _, step, t in places)
            and not any(own[2] for own in terms)
        ):
            variable.bus, variable.injection = bus, np.array([sum(own.values()) for own in sums], dtype=float)
        else:
            variable = self._equal_to(f"injection at {bus}", list(power))[0]
            variable.bus = bus

    def _new(self, label: str, variable: Variable) -> range:
        name = next(own for own in spellings(f"{self._name}: {label}") if own not in self._recorder.variables)
        self._recorder.variables[name] = variable
        return self._recorder.columns((VARIABLE, name))

    def _equal_to(self, label: str, expressions: list[Any]) -> tuple[Variable, Array]:
        """A new variable that equals an expression at each step."""
        variable = Variable(np.full(self.steps, -math.inf), np.full(self.steps, math.inf))
        values = self._as_variables(np.array(self._new(label, variable)), (None,))
        self.add((value == expression for value, expression in zip(values, expressions, strict=True)), label)
        return variable, values

    def _finished(self) -> str:
        """The entries as JSON. Costs on anything but the rule's own variables get a variable of their own first."""
        recorder = self._recorder
        by_step: list[Any] = [recorder.fixed_cost / self.steps] * self.steps
        for column in list(recorder.costs):
            (quantity, name), step = recorder.place(column)
            if quantity != VARIABLE or name not in recorder.variables or step < 0:
                by_step[max(step, 0)] += Expression(self._native, (column,), (recorder.costs.pop(column),))
        if any(isinstance(cost, Expression) or cost for cost in by_step):
            self.add_cost(self._equal_to("cost", by_step)[1])
        return json.dumps(entries_of(recorder, self._name, self.step_hours))


Rule: TypeAlias = Callable[[RuleModel], object]


def with_rules(instance: _native.Instance, rules: Iterable[tuple[str, Rule]]) -> _native.Instance:
    for name, rule in rules:
        if not callable(rule):
            raise ArgumentError("a rule is a function that takes a model, and adds to it")
        model = RuleModel(instance, name)
        rule(model)
        instance = instance.add_entries(model._finished())
    return instance
