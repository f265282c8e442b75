"""Limits on sums over the horizon: a generator's energy, and global constraints."""

from typing import Any, TypeAlias

import numpy as np

from .._errors import InputError
from .curves import add_function
from .table import Numbers
from .translation import Source, Translation, compact

# A source, and its factor at each snapshot.
Term: TypeAlias = tuple[Source, Numbers]

_QUANTITIES = {"output": "Output", "storage_level": "Level"}
# By kind: the result that is its level, and the attributes for a cyclic level and for the initial one.
_STORAGE = {
    "StorageUnit": ("state_of_charge", "cyclic_state_of_charge", "state_of_charge_initial"),
    "Store": ("e", "e_cyclic", "e_initial"),
}
_SIDES = {"<=": (False, True), ">=": (True, False), "==": (True, True)}
# With fixed capacities, PyPSA adds no row for these.
_ON_INVESTMENT = (
    "tech_capacity_expansion_limit",
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
)


def add_all(translation: Translation, network: Any) -> None:
    table, hours = translation.tables["Generator"], translation.weights["generators"]
    for name, least, most in zip(table.names, table.static("e_sum_min"), table.static("e_sum_max"), strict=True):
        if least > -np.inf or most < np.inf:
            _add(
                translation,
                table.place([name], "e_sum"),
                [(_result(translation, "Generator", "p", name), hours)],
                least,
                most,
            )
    for name, limit in network.global_constraints.iterrows():
        place = f'GlobalConstraint "{name}"'
        if limit["type"] in _ON_INVESTMENT:
            translation.warnings.append(f"PyPSA network: {place} > type: it limits investment, of which there is none")
            continue
        if limit["sense"] not in _SIDES or not np.isnan(limit["investment_period"]):
            raise InputError(f"PyPSA network: {place}: it needs a sense of <=, >= or ==, and no investment_period")
        terms, initial = _terms(translation, place, _rates(network, place, limit), limit["type"] == "primary_energy")
        has_least, has_most = _SIDES[limit["sense"]]
        value = limit["constant"] - initial
        if terms:
            constraints = _add(
                translation, place, terms, value if has_least else -np.inf, value if has_most else np.inf
            )
            translation.limits |= {name: constraints} if constraints else {}


def _rates(network: Any, place: str, limit: Any) -> dict[str, float]:
    """By carrier, what a MWh counts for."""
    attribute = limit["carrier_attribute"]
    if limit["type"] == "operational_limit":
        return {attribute: 1.0}
    if limit["type"] != "primary_energy":
        raise InputError(f"PyPSA network: {place} > type: {limit['type']} is none that is known here")
    if attribute not in network.carriers:
        raise InputError(f"PyPSA network: {place} > carrier_attribute: the carriers have no {attribute}")
    return {carrier: rate for carrier, rate in network.carriers[attribute].items() if rate != 0}


def _terms(translation: Translation, place: str, rates: dict[str, float], is_primary: bool) -> tuple[list[Term], float]:
    """With a constant. Storage that is not cyclic counts with what it uses up."""
    table, hours = translation.tables["Generator"], translation.weights["generators"]
    curves, terms, initial = table.curves("efficiency", "p_nom") if is_primary else {}, [], 0.0
    for nth, (name, carrier) in enumerate(zip(table.names, table.static("carrier"), strict=True)):
        if carrier in rates:
            used, efficiency = (
                _result(translation, "Generator", "p", name),
                table.series("efficiency")[nth] if is_primary else 1.0,
            )
            if name in curves:
                outputs, efficiencies = curves[name]
                points = (outputs, np.divide(outputs, efficiencies, out=np.zeros_like(outputs), where=outputs != 0))
                on = _result(translation, "Generator", "status", name) if table.static("committable")[nth] else None
                label = f"{place} > {table.place([name], 'efficiency')}"
                used, efficiency = add_function(translation, label, used, on, points, False), 1.0
            if np.any(efficiency == 0):
                raise table.error([name], "efficiency", "it is 0, and a limit on primary energy divides by it")
            terms.append((used, rates[carrier] * hours / efficiency))
    is_last = np.arange(translation.steps) == translation.steps - 1
    for kind, (level, cyclic, first) in _STORAGE.items():
        table = translation.tables[kind]
        for nth, (name, carrier) in enumerate(zip(table.names, table.static("carrier"), strict=True)):
            if carrier in rates and not table.static(cyclic)[nth]:
                terms.append((_result(translation, kind, level, name), -rates[carrier] * is_last))
                initial += rates[carrier] * table.static(first)[nth]
    return terms, initial


def _result(translation: Translation, kind: str, attribute: str, name: str) -> Source:
    source = translation.results[kind, attribute][name]
    assert isinstance(source, Source)
    return source


def _add(translation: Translation, name: str, terms: list[Term], least: float, most: float) -> dict[str, str]:
    """Returns the instance's constraints, unless it takes an edit. Each side has its own, and so its own shadow price."""
    if any(source.family not in _QUANTITIES for source, _ in terms):

        def add_row(model: Any) -> None:
            total = sum((factors * source.of(model)).sum() for source, factors in terms)
            model.add(total == 0, name).set_bounds(least, most)

        translation.edit(name, add_row)
        return {}
    summed = [
        {"Quantity": _QUANTITIES[own.family], "Of": [own.name], "Factor": compact(factors)} for own, factors in terms
    ]
    sides = {side: limit for side, limit in (("Minimum", least), ("Maximum", most)) if np.isfinite(limit)}
    for side, limit in sides.items():
        constraint = {"Terms": summed, "Period (h)": "horizon", side: limit}
        translation.data.setdefault("Constraints", {})[f"{name}: {side.lower()}"] = constraint
    return {side: f"{name}: {side.lower()}" for side in sides}
