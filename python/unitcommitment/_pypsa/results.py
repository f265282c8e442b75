"""Puts a result where PyPSA's statistics and plots look for it."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
import pandas as pd

from .._errors import ArgumentError, NoScheduleError
from .._rules import PYPSA_RULE
from .._tables import by_name
from .table import Numbers, Table
from .translation import KINDS, Source, Translation, evaluate, in_model

if TYPE_CHECKING:
    from .._algebra import Array
    from .._editor import Editor
    from .._native import Settings, Solved


class Result(Protocol):
    """What is needed here of the package's `Result`."""

    _native: Solved
    _model: Editor | None
    summary: dict[str, Any]

    @property
    def objective(self) -> float | None: ...
    def value(self, expressions: Array) -> Numbers: ...


# By family of the model, its tables and their columns.
_COLUMNS = {
    "output": [("thermal_units", "production"), ("profiled_units", "profiled_production")],
    "link_flow": [("links", "flow")],
    "line_flow": [("lines", "line_flow")],
    "injection": [("buses", "net_injection")],
    "variable": [("variables", "value")],
    "price": [("buses", "price")],
    "shadow_price": [("constraints", "shadow_price")],
    **{own: [("thermal_units", own)] for own in ("is_on", "switch_on", "switch_off")},
    **{own: [("storage_units", own)] for own in ("storage_level", "charge_rate", "discharge_rate")},
}


def write_back(translation: Translation, result: Result, network: Any) -> None:
    """The network is changed only once every value is known."""
    _require_same(translation, network)
    values = _Values(result)
    found = {
        key: {name: evaluate(quantity, values.of) for name, quantity in quantities.items()}
        for key, quantities in translation.results.items()
    }
    buses, loads = translation.tables["Bus"].names, translation.tables["Load"]
    found["Load", "p"] = dict(zip(loads.names, loads.series("p_set"), strict=True))
    found["Bus", "p"] = {bus: values.of(Source("injection", bus)) for bus in buses}
    found["Bus", "v_ang"] = _angles(translation, values)
    has_prices = "prices" in result.summary
    if has_prices:
        has_weight = np.where(translation.weights["objective"] > 0, 1, np.nan)
        found["Bus", "marginal_price"] = {bus: has_weight * values.of(Source("price", bus)) for bus in buses}

    for kind in KINDS:
        _replace_results(network, kind, {attribute: own for (of, attribute), own in found.items() if of == kind})
    network.global_constraints["mu"] = [
        _dual(translation, values, name) if has_prices else np.nan for name in network.global_constraints.index
    ]
    network._objective, network._objective_constant = result.objective, 0.0


def require_slack_ceilings(
    translation: Translation, result: Result, model_of: Callable[[], Editor], settings: Settings
) -> None:
    """Fails if a stand-in for an infinite capacity binds. `model_of` gives the model that the result is for."""
    limited = [
        (translation.tables[kind].place([name], size), translation.results[kind, attribute][name], most)
        for kind, name, size, attribute, most in translation.ceilings.in_use()
    ]
    if not (limited and result._native.has_schedule()):
        return
    values = _Values(result)
    reached = [place for place, quantity, most in limited if np.abs(evaluate(quantity, values.of)).max() > 0.99 * most]
    if not reached:
        return
    model = model_of()
    rows = model.add(
        [sign * in_model(quantity, model) <= most / 2 for _, quantity, most in limited for sign in (1, -1)]
    )
    halved = model._native.solve(settings)
    rows.delete()
    cost = result.objective or 0.0
    if not halved.has_schedule() or (json.loads(halved.summary())["bound"] or 0.0) > cost + 1e-9 * abs(cost) + 1e-6:
        raise NoScheduleError(
            f"PyPSA network: {reached[0]}: it is infinite, and the problem is unbounded or needs more of it than an "
            "instance can hold; give a finite size"
        )


def _require_same(translation: Translation, network: Any) -> None:
    if not hasattr(network, "snapshots") or not translation.snapshots.equals(network.snapshots):
        raise ArgumentError("the network does not have the snapshots of the one that was solved")
    for kind, table in translation.tables.items():
        if Table(network, kind).names != table.names:
            raise ArgumentError(
                f"the network has other active components of the kind {kind} than the one that was solved"
            )


class _Values:
    def __init__(self, result: Result):
        names = list(dict.fromkeys(table for places in _COLUMNS.values() for table, _ in places))
        tables = dict(zip(names, result._native.tables(names), strict=True))
        self._result, self._series = result, dict[tuple[str, str], Numbers]()
        instance = result._native.instance()
        steps, scenario = instance.steps()[0], instance.scenarios()[0][0]
        for family, places in _COLUMNS.items():
            for table, column in places:
                self._series |= {
                    (family, name): own for name, own in by_name(tables[table], column, steps, scenario).items()
                }

    def of(self, source: Source) -> Numbers:
        if source.family != "own":
            return self._series[source.family, source.name]
        if self._result._model is None:
            if ("variable", f"{PYPSA_RULE}: {source.name}") not in self._series:
                raise ArgumentError("a solution file lacks some of this network's results; solve the instance")
            return self._series["variable", f"{PYPSA_RULE}: {source.name}"]
        return self._result.value(source.of(self._result._model))


def _angles(translation: Translation, values: _Values) -> dict[str, Numbers]:
    """In radians, from the first bus of each island. Across a line they differ by flow / susceptance + shift."""
    neighbours: dict[str, list[tuple[str, Numbers]]] = {bus: [] for bus in translation.data["Buses"]}
    for lines in translation.branches.values():
        entries = [translation.data["Transmission lines"][line] for line in lines]
        across = sum(values.of(Source("line_flow", line)) for line in lines) / entries[0]["Susceptance (S)"]
        for shifted in (entry for entry in entries if "In service?" in entry):
            across = across + shifted["DC phase shift (rad)"] * np.array(shifted["In service?"])
        neighbours[entries[0]["Source bus"]].append((entries[0]["Target bus"], -across))
        neighbours[entries[0]["Target bus"]].append((entries[0]["Source bus"], across))
    angles: dict[str, Numbers] = {}
    for first in neighbours:
        waiting = [(first, np.zeros(translation.steps))]
        while waiting:
            bus, angle = waiting.pop()
            if bus not in angles:
                angles[bus] = angle
                waiting += [(other, angle + rise) for other, rise in neighbours[bus] if other not in angles]
    return angles


def _replace_results(network: Any, kind: str, found: dict[str, dict[str, Numbers]]) -> None:
    """Those of an earlier solve go, even where there is none to replace them."""
    components = network.components[kind]
    static, defaults = components.static, components.defaults
    for attribute in defaults.index[defaults["varying"] & (defaults["status"] == "Output")]:
        if attribute in found:
            table = pd.DataFrame(np.array(list(found[attribute].values())).reshape(-1, len(network.snapshots)).T + 0.0)
            table.index, table.columns = network.snapshots, pd.Index(list(found[attribute]), dtype=static.index.dtype)
            fill = float(attribute == "status")
            components.dynamic[attribute] = table.reindex(columns=static.index, fill_value=fill)
        elif attribute in components.dynamic and not components.dynamic[attribute].empty:
            components.dynamic[attribute] = components.dynamic[attribute].iloc[:, :0]
    for size in (size for size in ("p_nom", "s_nom", "e_nom") if size in static):
        static[f"{size}_opt"] = static[size]


def _dual(translation: Translation, values: _Values, name: str) -> float:
    """How the objective changes with the constant. Our shadow price is what easing the limit saves."""
    if name not in translation.limits:
        return np.nan
    signs = {"Minimum": 1, "Maximum": -1}
    savings = {side: values.of(Source("shadow_price", own))[-1] for side, own in translation.limits[name].items()}
    return float(sum(signs[side] * np.nan_to_num(saving) for side, saving in savings.items()))
