"""The problems that are not ours: investment, maintenance, and decisions that change the grid."""

from typing import Any

import numpy as np

from .._errors import ArgumentError, InputError
from .table import Table

_SIZES = ("p_nom", "s_nom", "e_nom")


def check_network(network: Any) -> None:
    if not hasattr(network, "snapshot_weightings"):
        raise ArgumentError(f"a {type(network).__name__} is no PyPSA network; read one with pypsa.Network(path)")
    if network.has_scenarios:
        raise InputError("PyPSA network: scenarios: they share capacities, where ours share the commitment; pass one")
    if network.has_periods:
        raise InputError("PyPSA network: investment_periods: only operation is solved; pass one period")
    for column, weights in network.snapshot_weightings.items():
        if not (np.isfinite(weights) & (weights >= 0)).all():
            raise InputError(f"PyPSA network: snapshot_weightings > {column}: each must be a number, from 0 up")


def check_components(tables: dict[str, Table]) -> None:
    """All are listed at once."""
    faults = [
        str(table.error(table.where(is_refused), attribute, cause))
        for table in tables.values()
        for is_refused, attribute, cause in _rules(table, set(tables["Bus"].names))
        if is_refused.any()
    ]
    if faults:
        raise InputError("\n".join(faults))


def _rules(table: Table, buses: set[str]) -> list[tuple[Any, str, str]]:
    rules = []
    for size in (size for size in _SIZES if size in table):
        cause = "capacities are not chosen here; fix them, as network.optimize.fix_optimal_capacities() does"
        rules.append((table.static(f"{size}_extendable").astype(bool), f"{size}_extendable", cause))
        rules.append((table.static(size) < 0, size, "it is below 0"))
    for end in (end for end in ("bus", "bus0", "bus1") if end in table):
        rules.append((np.array([bus not in buses for bus in table.static(end)]), end, "there is no such bus"))
    if "committable" in table:
        is_committable = table.static("committable").astype(bool)
        rules += [
            (table.static("maintainable").astype(bool), "maintainable", "maintenance is not scheduled here"),
            (is_committable & (table.static("p_nom_mod") > 0), "p_nom_mod", "add each module as a unit of its own"),
            (is_committable & np.isinf(table.static("p_nom")), "p_nom", "a committable component needs a finite size"),
        ]
        for cost in ("start_up_cost", "shut_down_cost"):
            cause = "it is below 0, which PyPSA would pay out with no switch"
            rules.append((is_committable & (table.series(cost) < 0).any(axis=1), cost, cause))
    if "marginal_cost_quadratic" in table:
        rules.append((table.series("marginal_cost_quadratic") < 0, "marginal_cost_quadratic", "it is below 0"))
    if "phase_shift_min" in table:
        is_decision = table.static("phase_shift_min") < table.static("phase_shift_max")
        rules.append((is_decision, "phase_shift_min", "a phase shift is data here, and no decision; fix it"))
    return rules
