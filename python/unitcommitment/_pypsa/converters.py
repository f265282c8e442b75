"""Generators, links and processes. Each has one variable p, with limits, costs, perhaps a status, and ports."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import ArgumentError
from . import commitment
from .commitment import History, Status
from .curves import Costs
from .ports import Port, add_port, ports_of
from .table import Numbers, Table
from .translation import QUADRATIC_COST, Lookup, Source, Translation, compact

if TYPE_CHECKING:
    from .._editor import Editor

_RESERVE = "spinning"


def add_reserve(translation: Translation, amounts: ArrayLike | None) -> None:
    if amounts is not None:
        if isinstance(amounts, pd.Series) and not isinstance(amounts.index, pd.RangeIndex):
            if not translation.snapshots.isin(amounts.index).all():
                raise ArgumentError("the index of reserve lacks some of the network's snapshots")
            amounts = amounts.loc[translation.snapshots]
        try:
            series = np.broadcast_to(np.asarray(amounts, dtype=float), translation.steps)
        except (TypeError, ValueError):
            raise ArgumentError("reserve must be a number of MW, or one for each snapshot") from None
        translation.data["Reserves"] = {_RESERVE: {"Type": "spinning", "Amount (MW)": compact(series)}}


def add_all(translation: Translation, network: Any) -> None:
    for table in (translation.tables[kind] for kind in ("Generator", "Link", "Process")):
        if table.names:
            converters = _Converters(translation, table)
            for nth, ports in enumerate(ports_of(table, network)):
                converters.add(nth, ports)


class _Converters:
    def __init__(self, translation: Translation, table: Table):
        self.translation, self.table = translation, table
        self.is_committable = table.static("committable").astype(bool)
        self.least, self.most = (
            translation.ceilings.finite(table, "p_nom", table.scaled(own, "p_nom")) for own in ("p_min_pu", "p_max_pu")
        )
        always_on, fixed = ~self.is_committable[:, None], table.series("p_set")
        table.refuse(always_on & (self.least > self.most), "p_min_pu", "it is above p_max_pu, so there is no solution")
        is_outside = (fixed < self.least - 1e-6) | (fixed > self.most + 1e-6)
        table.refuse(always_on & is_outside, "p_set", "it is outside the limits, so there is no solution")
        is_fixed = always_on & ~np.isnan(fixed)
        self.least, self.most = np.where(is_fixed, fixed, self.least), np.where(is_fixed, fixed, self.most)
        self.costs = Costs(translation, table, "p_nom", self.least, self.most)
        self.is_plain = ~self.is_committable & ~commitment.has_ramps(table) & ~self.costs.is_piecewise

    def add(self, nth: int, ports: list[Port]) -> None:
        is_generator = self.table.kind == "Generator" and ports[0].factors[0] == 1
        if self.is_plain[nth] and is_generator:
            name, carrier = self.table.names[nth], self.table.static("carrier")[nth]
            limits = (self.least[nth], self.most[nth], self.costs.linear[nth], self.costs.quadratic[nth])
            self.report(nth, self.translation.add_profiled("Generator", name, ports[0].bus, carrier, *limits), None)
        elif self.is_plain[nth] and self.fits_link(nth, ports):
            self.add_link(nth, ports)
        elif is_generator and self.least[nth].min() >= 0:
            self.add_thermal(nth)
        else:
            self.add_with_ports(nth, ports)

    def fits_link(self, nth: int, ports: list[Port]) -> bool:
        """Ours has two ends, and with losses it runs one way."""
        if len(ports) != 2 or any(port.curve or port.delay > 0 for port in ports) or (ports[0].factors != -1).any():
            return False
        efficiency = ports[1].factors
        is_lossy = ((efficiency > 0) & (efficiency <= 1)).all() and self.least[nth].min() >= 0
        return ports[0].bus != ports[1].bus and bool((efficiency == 1).all() or is_lossy)

    def add_link(self, nth: int, ports: list[Port]) -> None:
        entry = {
            "Source bus": ports[0].bus,
            "Target bus": ports[1].bus,
            "Minimum flow (MW)": compact(self.least[nth]),
            "Maximum flow (MW)": compact(self.most[nth]),
            "Efficiency": compact(ports[1].factors),
            "Cost ($/MW)": compact(self.costs.linear[nth]),
            QUADRATIC_COST: compact(self.costs.quadratic[nth]),
        }
        kind, name = self.table.kind, self.table.names[nth]
        p = Source("link_flow", self.translation.add("Links", kind, name, entry))
        self.translation.report(kind, name, p=p, p0=p, p1=partial(_times, -ports[1].factors, p))

    def add_thermal(self, nth: int) -> None:
        table, hours, can_switch = self.table, self.translation.step_hours, self.is_committable[nth]
        history, ramps, least = History.of(table, nth), commitment.ramps_of(table, nth), self.least[nth]
        outputs = np.array([least, np.maximum(least, self.most[nth])])
        ramp_keys = commitment.as_keys(ramps, history, (least, self.most[nth]), can_switch)
        switch_costs = {own: table.series(f"{own}_cost")[nth] * can_switch for own in ("start_up", "shut_down")}
        # The unit pays the least cost of a switch, and an edit the rest.
        paid = {own: costs.min() for own, costs in switch_costs.items()}
        entry = {
            "Type": "Thermal",
            "Bus": table.static("bus")[nth],
            "Category": table.static("carrier")[nth] or None,
            "Production cost curve (MW)": [compact(own) for own in outputs],
            "Production cost curve ($)": [
                compact(own) for own in self.stand_by(nth) + self.costs.linear[nth] * outputs
            ],
            QUADRATIC_COST: compact(self.costs.quadratic[nth]),
            "Startup costs ($)": [paid["start_up"]],
            "Startup delays (h)": [hours],
            "Shutdown cost ($)": paid["shut_down"],
            "Minimum uptime (h)": history.min_up * hours,
            "Minimum downtime (h)": history.min_down * hours,
            "Initial status (h)": history.duration * hours * (1 if history.was_on else -1),
            "Initial power (MW)": history.output if history.output >= 0 else "unknown",
            "Must run?": not can_switch,
            "Commitment status": [False if own else None for own in least > self.most[nth]],
            "Reserve eligibility": [_RESERVE] if can_switch and "Reserves" in self.translation.data else [],
        }
        name = self.translation.add("Generators", table.kind, table.names[nth], entry | (ramp_keys or {}))
        p = Source("output", name)
        status = Status(*(Source(own, name) for own in ("is_on", "switch_on", "switch_off"))) if can_switch else None
        if ramp_keys is None:
            self.add_ramps(nth, p, status, bool(entry["Reserve eligibility"]))
        self.add_rest(nth, p, status, paid)

    def add_with_ports(self, nth: int, ports: list[Port]) -> None:
        translation, table, limits = self.translation, self.table, (self.least[nth], self.most[nth])
        name, can_switch = table.place([table.names[nth]], "p"), self.is_committable[nth]
        cause = table.place([table.names[nth]], "committable" if can_switch else ports[-1].attribute)
        reach = (np.minimum(limits[0], 0), np.maximum(limits[1], 0)) if can_switch else limits
        p, status = translation.add_variable(cause, name, *reach), None
        translation.charge(cause, p, self.costs.linear[nth])
        if can_switch:
            status = commitment.add_status(translation, cause, name, p, limits, History.of(table, nth))
            translation.charge(cause, status.on, self.stand_by(nth))
        self.costs.add_quadratic(nth, p)
        for port in ports:
            if port.bus not in translation.data["Buses"]:
                raise table.error([table.names[nth]], f"bus{port.number}", "there is no such bus")
            add_port(translation, table, nth, port, p, status.on if status else None, reach)
        self.add_ramps(nth, p, status, False)
        self.add_rest(nth, p, status, {"start_up": 0.0, "shut_down": 0.0})

    def add_ramps(self, nth: int, p: Source, status: Status | None, holds_reserve: bool) -> None:
        ramps, history = commitment.ramps_of(self.table, nth), History.of(self.table, nth)

        def add_rows(model: Editor) -> None:
            reserve = model.variables("reserve")[_RESERVE, p.name] if holds_reserve else np.zeros(self.table.steps)
            commitment.add_ramps(model, p.name, p, status, ramps, history, reserve)

        if any(ramp.exists for ramp in ramps):
            attribute = "ramp_limit_up" if ramps[0].exists else "ramp_limit_down"
            self.translation.edit(self.table.place([self.table.names[nth]], attribute), add_rows)

    def add_rest(self, nth: int, p: Source, status: Status | None, paid: dict[str, float]) -> None:
        """What no component of ours has a key for."""
        translation, table, names = self.translation, self.table, [self.table.names[nth]]
        self.costs.add_piecewise(nth, p, status.on if status else None)
        if status:
            translation.fix(table.place(names, "p_set"), p, table.series("p_set")[nth])
            for own, switch in (("start_up", status.start), ("shut_down", status.stop)):
                translation.charge(
                    table.place(names, f"{own}_cost"), switch, table.series(f"{own}_cost")[nth] - paid[own]
                )
        self.report(nth, p, status)

    def stand_by(self, nth: int) -> Numbers:
        costs: Numbers = self.translation.weights["objective"] * self.table.series("stand_by_cost")[nth]
        return costs * bool(self.is_committable[nth])

    def report(self, nth: int, p: Source, status: Status | None) -> None:
        switches = {"status": status.on, "start_up": status.start, "shut_down": status.stop} if status else {}
        self.translation.report(self.table.kind, self.table.names[nth], p=p, **switches)


def _times(factors: Numbers, source: Source, lookup: Lookup) -> Any:
    return factors * lookup(source)
