"""Buses, loads, lines and transformers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._axes import unknown
from .._errors import ArgumentError
from .table import Numbers, Table
from .translation import FORBIDDEN, Lookup, Source, Translation, compact

_BRANCHES = ("Line", "Transformer")


def add_buses(translation: Translation) -> None:
    buses, loads = translation.tables["Bus"].names, translation.tables["Load"]
    position = {bus: nth for nth, bus in enumerate(buses)}
    totals = np.zeros((len(buses), translation.steps))
    at = np.array([position[bus] for bus in loads.static("bus")], dtype=int)
    np.add.at(totals, at, -loads.static("sign")[:, None] * loads.series("p_set"))
    translation.data["Buses"] = {bus: {"Load (MW)": compact(load)} for bus, load in zip(buses, totals, strict=True)}


def add_branches(translation: Translation, network: Any, emergency_rating: float) -> None:
    if not 0 < emergency_rating < np.inf:
        raise ArgumentError(f"emergency_rating is {emergency_rating}, but must be above 0")
    carriers = _grid_carriers(translation, network)
    for table in (translation.tables[kind] for kind in _BRANCHES):
        is_ac = np.array([carriers[bus] == "AC" for bus in table.static("bus0")], dtype=bool)
        reactances = np.where(is_ac, table.static("x_pu_eff"), table.static("r_pu_eff"))
        susceptances = _susceptances(table, network, reactances)
        limits = table.scaled("s_max_pu", "s_nom")
        shifts = np.radians(table.series("phase_shift")) if "phase_shift" in table else np.zeros_like(limits)
        has_angle = (reactances != 0) & (table.static("carrier") == "AC" if table.kind == "Line" else True)
        angles = np.where(has_angle, np.radians(table.static("v_ang_max")), np.inf)
        for nth, name in enumerate(table.names):
            entry = {
                "Source bus": table.static("bus0")[nth],
                "Target bus": table.static("bus1")[nth],
                "Susceptance (S)": susceptances[nth],
                "Normal flow limit (MW)": compact(limits[nth]),
                "Emergency flow limit (MW)": compact(emergency_rating * limits[nth]),
                "Flow limit penalty ($/MW)": FORBIDDEN,
            }
            if np.isfinite(angles[nth]):
                entry |= {"Minimum angle difference (rad)": -angles[nth], "Maximum angle difference (rad)": angles[nth]}
            lines = [
                translation.add("Transmission lines", table.kind, name, own) for own in _by_shift(entry, shifts[nth])
            ]
            translation.branches[table.kind, name] = lines
            translation.report(table.kind, name, p0=partial(_flow, lines, 1), p1=partial(_flow, lines, -1))


def _grid_carriers(translation: Translation, network: Any) -> dict[str, str]:
    """By bus. PyPSA gives all the buses that branches join the carrier of the first of them."""
    carriers = network.buses["carrier"]
    ends = [bus for kind in _BRANCHES for end in ("bus0", "bus1") for bus in translation.tables[kind].static(end)]
    if carriers[ends].nunique() > 1:
        network.determine_network_topology()
        carriers = network.buses["sub_network"].map(network.sub_networks["carrier"])
    return dict(carriers.items())


def _in_loops(network: Any) -> set[tuple[str, str]]:
    """The kinds and names of the branches whose loss would not split the grid."""
    loops = network.cycle_matrix(apply_weights=False)
    return set(loops.index[(loops != 0).any(axis=1)])


def _susceptances(table: Table, network: Any, reactances: Numbers) -> Numbers:
    """In MW per radian. Outside every loop, a branch's flow does not depend on it."""
    is_zero = reactances == 0
    if is_zero.any():
        in_loops = _in_loops(network)
        is_in_loop = np.array([(table.kind, name) in in_loops for name in table.names])
        table.refuse(is_zero & is_in_loop, "x", "it is 0 in a loop of the grid (or r is, between DC buses)")
    susceptances: Numbers = 1 / np.where(is_zero, 1.0, reactances)
    return susceptances


def _by_shift(entry: dict[str, Any], shifts: Numbers) -> list[dict[str, Any]]:
    """A line has one phase shift, so each value gets a line that is in service at its own snapshots."""
    if not shifts.any():
        return [entry]
    return [entry | {"DC phase shift (rad)": own, "In service?": (shifts == own).tolist()} for own in np.unique(shifts)]


def _flow(lines: list[str], sign: int, lookup: Lookup) -> Any:
    return sign * sum(lookup(Source("line_flow", line)) for line in lines)


def add_contingencies(translation: Translation, network: Any, chosen: bool | Sequence[str | tuple[str, str]]) -> None:
    """A bare name is a line's, as it is for PyPSA's `branch_outages`."""
    branches = translation.branches
    if isinstance(chosen, bool):
        in_loops = _in_loops(network) if chosen else set()
        keys = [key for key in branches if key in in_loops]
        radial = [name for kind, name in branches if chosen and (kind, name) not in in_loops]
        if radial:
            translation.warnings.append(
                f'PyPSA network: the loss of {len(radial)} branch(es), such as "{radial[0]}", would split the grid; '
                "they get no contingency unless you list them"
            )
    else:
        keys = [
            ("Line", own) if isinstance(own, str) else own for own in ([chosen] if isinstance(chosen, str) else chosen)
        ]
    for kind, name in keys:
        if (kind, name) not in branches:
            raise unknown(f"active {kind}", name, (own for of_kind, own in branches if of_kind == kind))
        lines = branches[kind, name]
        translation.data.setdefault("Contingencies", {})[lines[0]] = {"Affected lines": lines}


def keep_buses_apart(translation: Translation) -> None:
    """With no line and no link, our buses would be one copper plate."""
    buses = translation.tables["Bus"].names
    if len(buses) > 1 and not translation.data.keys() & {"Transmission lines", "Links"}:
        translation.add(
            "Links", "Link", "no link", {"Source bus": buses[0], "Target bus": buses[1], "Maximum flow (MW)": 0}
        )
