"""Stand-ins for infinite capacities, which an instance cannot hold.

Each is far above what the network's finite figures could call for. The optimal cost is convex in the stand-ins, so they
do not bind if a schedule keeps clear of them, or if halving them costs nothing.
"""

from functools import cached_property

import numpy as np

from .table import Numbers, Table

# The greatest power or energy that an instance may hold.
LARGEST = 1e9
_MARGIN = 100
# By kind and size, the results that the size limits.
_LIMITED = {
    ("Generator", "p_nom"): ("p",),
    ("Link", "p_nom"): ("p",),
    ("Process", "p_nom"): ("p",),
    ("StorageUnit", "p_nom"): ("p", "state_of_charge"),
    ("Store", "e_nom"): ("e",),
}
_LEVELS = ("state_of_charge", "e")


class Ceilings:
    def __init__(self, tables: dict[str, Table], hours: Numbers):
        self._tables, self._hours = tables, hours
        # By kind and size, the components that have a stand-in.
        self._used: dict[tuple[str, str], set[str]] = {}

    def finite(self, table: Table, size: str, limits: Numbers, is_energy: bool = False) -> Numbers:
        """The limits, by component and snapshot, with a stand-in for each infinite one."""
        is_infinite = np.isinf(limits)
        if not is_infinite.any():
            return limits
        self._used.setdefault((table.kind, size), set()).update(table.where(is_infinite))
        return np.where(is_infinite, np.copysign(self._energy if is_energy else self.power, limits), limits)

    @cached_property
    def power(self) -> float:
        """An unlimited store can take in all its energy in one snapshot."""
        tables, hours = self._tables, self._hours
        sizes = [tables["Store"].static("e_nom"), *(tables["StorageUnit"].static(of) for of in ("p_nom", "max_hours"))]
        has_unlimited_store = any(np.isinf(size.astype(float)).any() for size in sizes)
        return min(self._energy / _shortest(hours) if has_unlimited_store else _MARGIN * self._throughput, LARGEST)

    @cached_property
    def _energy(self) -> float:
        return min(_MARGIN * self._throughput * max(float(self._hours.sum()), 1), LARGEST)

    @cached_property
    def _throughput(self) -> float:
        """In MW, all that loads and finite capacities can move at once, times the greatest factor of a conversion."""
        tables, total, factor = self._tables, 1.0, 1.0
        for kind, size in _LIMITED:
            shares = [np.abs(tables[kind].scaled(f"{size[0]}_{end}_pu", size)) for end in ("min", "max")]
            finite = np.where(np.isinf(shares), 0, shares).max(axis=(0, 2), initial=0).sum()
            total += finite / _shortest(self._hours) if kind == "Store" else finite
        for kind, attribute in (("Load", "p_set"), ("StorageUnit", "inflow")):
            total += np.abs(tables[kind].series(attribute)).max(axis=1, initial=0).sum()
        for kind, stem in (("Generator", "sign"), ("Link", "efficiency"), ("Process", "rate")):
            for attribute in tables[kind].attributes(stem):
                factors = np.abs(tables[kind].series(attribute))
                factor = max(factor, np.exp(np.abs(np.log(factors[factors > 0]))).max(initial=1))
        return float(total * factor)

    def in_use(self) -> list[tuple[str, str, str, str, float]]:
        """Each stand-in, as the component's kind and name, its size, the result that is limited, and the limit."""
        return [
            (kind, name, size, result, self._energy if result in _LEVELS else self.power)
            for (kind, size), names in self._used.items()
            for name in sorted(names)
            for result in _LIMITED[kind, size]
        ]


def _shortest(hours: Numbers) -> float:
    return float(hours[hours > 0].min(initial=1))
