"""Storage units and stores. With h the hours of a snapshot, and no loss on the initial level:

level = (1 − standing loss)^h × last level + h × (η_store × charge − discharge / η_dispatch + inflow − spill)
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .ceilings import LARGEST
from .curves import Costs
from .table import Numbers, Table
from .translation import Lookup, Source, Translation, compact, in_model


@dataclass(frozen=True)
class _Reservoir:
    """Each array is by snapshot."""

    levels: tuple[Numbers, Numbers]
    initial: float | None
    """None if it is cyclic."""
    kept: Numbers
    """The share of the last level that is left."""
    most_rates: tuple[Numbers, Numbers]
    """Of charging and of discharging, as are the next two."""
    efficiencies: tuple[Numbers, Numbers]
    costs: tuple[Numbers, Numbers]
    inflow: Numbers


@dataclass(frozen=True)
class _Operation:
    reservoir: _Reservoir
    hours: Numbers
    level: Source
    charge: Source
    discharge: Source

    def output(self, lookup: Lookup) -> Any:
        return lookup(self.discharge) - lookup(self.charge)

    def spill(self, lookup: Lookup) -> Any:
        return self.spilled_energy(lookup) * np.divide(1, self.hours, out=0 * self.hours, where=self.hours > 0)

    def spilled_energy(self, lookup: Lookup) -> Any:
        """What the balance leaves over."""
        own, level, is_first = self.reservoir, lookup(self.level), np.arange(len(self.hours)) == 0
        last = level[np.roll(np.arange(len(self.hours)), 1)]
        if own.initial is not None:
            last = last * ~is_first + own.initial * is_first
        gain = own.efficiencies[0] * lookup(self.charge) - lookup(self.discharge) / own.efficiencies[1]
        return own.kept * last - level + self.hours * (gain + own.inflow)


def add_all(translation: Translation) -> None:
    if translation.tables["StorageUnit"].names:
        _add_storage_units(translation, translation.tables["StorageUnit"])
    if translation.tables["Store"].names:
        _add_stores(translation, translation.tables["Store"])


def _add_storage_units(translation: Translation, table: Table) -> None:
    charging, discharging = (
        translation.ceilings.finite(table, "p_nom", table.scaled(own, "p_nom")) for own in ("p_min_pu", "p_max_pu")
    )
    table.refuse(charging > 0, "p_min_pu", "it is above 0, so there is no solution")
    table.refuse(discharging < 0, "p_max_pu", "it is below 0, so there is no solution")
    table.refuse(table.series("efficiency_dispatch") <= 0, "efficiency_dispatch", "it must be above 0")
    zeros = np.zeros_like(charging)
    hours, size = (table.static(attribute).astype(float) for attribute in ("max_hours", "p_nom"))
    energy = np.multiply(hours, size, out=np.zeros_like(size), where=(hours != 0) & (size != 0))
    capacity = translation.ceilings.finite(table, "p_nom", zeros + energy[:, None], is_energy=True)
    levels = _with_set_levels(table, "state_of_charge_set", zeros, capacity)
    costs = Costs(translation, table, "p_nom", zeros, discharging)
    for nth, name in enumerate(table.names):
        initial = None if table.static("cyclic_state_of_charge")[nth] else table.static("state_of_charge_initial")[nth]
        reservoir = _Reservoir(
            (levels[0][nth], levels[1][nth]),
            initial,
            _kept(translation, table, nth, initial),
            (-charging[nth], discharging[nth]),
            (table.series("efficiency_store")[nth], table.series("efficiency_dispatch")[nth]),
            (zeros[nth], costs.linear[nth]),
            table.series("inflow")[nth],
        )
        own = _add(translation, table, nth, reservoir)
        costs.add_quadratic(nth, own.discharge)
        costs.add_piecewise(nth, own.discharge, None)
        spill_costs = translation.weights["objective"] * table.series("spill_cost")[nth] * (reservoir.inflow > 0)
        translation.charge(table.place([name], "spill_cost"), own.spill, spill_costs)
        for attribute, rate in (("p_store_set", own.charge), ("p_dispatch_set", own.discharge)):
            translation.fix(table.place([name], attribute), rate, table.series(attribute)[nth])
        translation.report(
            table.kind, name, p_store=own.charge, p_dispatch=own.discharge, state_of_charge=own.level, spill=own.spill
        )


def _add_stores(translation: Translation, table: Table) -> None:
    limits = (
        translation.ceilings.finite(table, "e_nom", table.scaled(own, "e_nom"), is_energy=True)
        for own in ("e_min_pu", "e_max_pu")
    )
    least, most = _with_set_levels(table, "e_set", *limits)
    # A store has no limit on power, but it cannot move more than this.
    ends = np.hstack([least, most, table.static("e_initial")[:, None], np.zeros((len(least), 1))])
    hours = translation.weights["stores"]
    rates = np.minimum(np.ptp(ends, axis=1)[:, None] / np.where(hours > 0, hours, 1), LARGEST)
    rates = rates if hours.all() else np.where(hours > 0, rates, translation.ceilings.power)
    costs, ones = Costs(translation, table, "e_nom", -rates, rates), np.ones(translation.steps)
    for nth, name in enumerate(table.names):
        initial = None if table.static("e_cyclic")[nth] else table.static("e_initial")[nth]
        kept, cost = _kept(translation, table, nth, initial), costs.linear[nth]
        reservoir = _Reservoir(
            (least[nth], most[nth]), initial, kept, (rates[nth], rates[nth]), (ones, ones), (-cost, cost), 0 * ones
        )
        own = _add(translation, table, nth, reservoir)
        costs.add_quadratic(nth, own.output)
        costs.add_piecewise(nth, own.output, None)
        translation.report(table.kind, name, e=own.level)


def _with_set_levels(table: Table, attribute: str, least: Numbers, most: Numbers) -> tuple[Numbers, Numbers]:
    fixed = table.series(attribute)
    table.refuse((fixed < least) | (fixed > most), attribute, "it is outside the limits, so there is no solution")
    return np.where(np.isnan(fixed), least, fixed), np.where(np.isnan(fixed), most, fixed)


def _kept(translation: Translation, table: Table, nth: int, initial: float | None) -> Numbers:
    losses = table.series("standing_loss")[nth]
    if not ((losses >= 0) & (losses <= 1)).all():
        raise table.error([table.names[nth]], "standing_loss", "it must be from 0 to 1")
    kept: Numbers = (1 - losses) ** translation.weights["stores"]
    kept[0] = kept[0] if initial is None else 1.0
    return kept


def _add(translation: Translation, table: Table, nth: int, reservoir: _Reservoir) -> _Operation:
    names, misfit = [table.names[nth]], _misfit(translation, table, nth, reservoir)
    sources = (
        _add_with_port(translation, table, nth, reservoir, misfit)
        if misfit
        else _add_unit(translation, table, nth, reservoir)
    )
    own = _Operation(reservoir, translation.weights["stores"], *sources)
    if misfit:
        spill = translation.add_variable(misfit, table.place(names, "spill"), 0, np.maximum(reservoir.inflow, 0))
        translation.edit(
            misfit,
            lambda model: model.add(
                in_model(own.spilled_energy, model) == own.hours * spill.of(model), table.place(names, "balance")
            ),
        )
    level_costs = translation.weights["objective"] * table.series("marginal_cost_storage")[nth]
    translation.charge(table.place(names, "marginal_cost_storage"), own.level, level_costs)
    translation.fix(table.place(names, "p_set"), own.output, table.series("p_set")[nth])
    translation.report(table.kind, names[0], p=own.output)
    return own


def _misfit(translation: Translation, table: Table, nth: int, own: _Reservoir) -> str | None:
    """The attribute that keeps it from being one of our storage units."""
    is_unit = table.kind == "StorageUnit"
    rules = {
        "snapshot_weightings": translation.has_even_steps,
        "sign": table.static("sign")[nth] == 1,
        "e_min_pu": (own.levels[0] >= 0).all(),
        "state_of_charge_initial" if is_unit else "e_initial": own.initial is None
        or 0 <= own.initial <= own.levels[1].max(),
        "efficiency_store": ((own.efficiencies[0] > 0) & (own.efficiencies[0] <= 1)).all(),
        "efficiency_dispatch": (own.efficiencies[1] <= 1).all(),
        "inflow": (own.inflow >= 0).all(),
    }
    return next((table.place([table.names[nth]], attribute) for attribute, fits in rules.items() if not fits), None)


def _add_unit(translation: Translation, table: Table, nth: int, own: _Reservoir) -> list[Source]:
    entry = {
        "Bus": table.static("bus")[nth],
        "Category": table.static("carrier")[nth] or None,
        "Minimum level (MWh)": compact(own.levels[0]),
        "Maximum level (MWh)": compact(own.levels[1]),
        "Initial level (MWh)": own.initial,
        "Cyclic?": own.initial is None,
        "Loss factor": compact(1 - own.kept),
        "Inflow (MW)": compact(own.inflow),
    }
    for way, rate, efficiency, cost in zip(
        ("Charge", "Discharge"), own.most_rates, own.efficiencies, own.costs, strict=True
    ):
        entry[f"Maximum {way.lower()} rate (MW)"] = compact(rate)
        entry |= {f"{way} efficiency": compact(efficiency), f"{way} cost ($/MW)": compact(cost)}
    name = translation.add("Storage units", table.kind, table.names[nth], entry)
    return [Source(family, name) for family in ("storage_level", "charge_rate", "discharge_rate")]


def _add_with_port(translation: Translation, table: Table, nth: int, own: _Reservoir, cause: str) -> list[Source]:
    name, sign = table.names[nth], table.static("sign")[nth]
    level = translation.add_variable(cause, table.place([name], "level"), *own.levels)
    charge, discharge = (
        translation.add_variable(cause, table.place([name], way), 0, most)
        for way, most in zip(("charge", "discharge"), own.most_rates, strict=True)
    )
    for rate, cost in zip((charge, discharge), own.costs, strict=True):
        translation.charge(cause, rate, cost)
    ends = sign * np.array([-own.most_rates[0], own.most_rates[1]])
    bus, carrier = table.static("bus")[nth], table.static("carrier")[nth]
    port = translation.add_profiled(table.kind, name, bus, carrier, ends.min(axis=0), ends.max(axis=0))
    translation.edit(
        cause, lambda model: model.add(port.of(model) == sign * (discharge.of(model) - charge.of(model)), cause)
    )
    return [level, charge, discharge]
