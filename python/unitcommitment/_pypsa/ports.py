"""Where a generator, a link or a process meets its buses. Each port gets a factor times the component's p."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .curves import add_function
from .table import Curve, Numbers, Table
from .translation import Lookup, Source, Translation

_ROUNDING_HOURS = 1e-7


@dataclass(frozen=True)
class Port:
    number: str
    """As in `bus1` and `p1`; a generator's is empty."""
    attribute: str
    bus: str
    factors: Numbers
    curve: Curve | None = None
    delay: float = 0
    is_cyclic: bool = True


def ports_of(table: Table, network: Any) -> list[list[Port]]:
    """By component."""
    ones = np.ones(table.steps)
    if table.kind == "Generator":
        pairs = zip(table.static("bus"), table.static("sign"), strict=True)
        return [[Port("", "sign", bus, sign * ones)] for bus, sign in pairs]
    found: list[list[Port]] = [[] for _ in table.names]
    for number in network.components[table.kind].ports:
        suffix = "" if table.kind == "Link" and number == "1" else number
        attribute = ("efficiency" if table.kind == "Link" else "rate") + suffix
        curves = table.curves(attribute, "p_nom")
        for nth, (name, bus) in enumerate(zip(table.names, table.static(f"bus{number}"), strict=True)):
            if table.kind == "Link" and number == "0":
                found[nth].append(Port(number, "bus0", bus, -ones))
            elif isinstance(bus, str) and bus:
                delay, is_cyclic = (table.static(own + suffix)[nth] for own in ("delay", "cyclic_delay"))
                factors = table.series(attribute)[nth]
                found[nth].append(Port(number, attribute, bus, factors, curves.get(name), delay, is_cyclic))
    return found


def add_port(
    translation: Translation,
    table: Table,
    nth: int,
    port: Port,
    p: Source,
    on: Source | None,
    limits: tuple[Numbers, Numbers],
) -> None:
    """`limits` are those of p, on or off."""
    name, place = table.names[nth], table.place([table.names[nth]], port.attribute)
    snapshots, arrives = _departures(translation.weights["generators"], port)
    sent, factors, ends = p, port.factors * arrives, np.array(limits)[:, snapshots]
    if port.curve:
        outputs, rates = port.curve
        sent, factors = add_function(translation, place, p, on, (outputs, outputs * rates), False), 1.0 * arrives
        ends = np.append(outputs * rates, 0)[:, None]
    least, most = (ends * factors).min(axis=0), (ends * factors).max(axis=0)
    label = f"{name} at bus{port.number}" if port.number else name
    unit = translation.add_profiled(table.kind, label, port.bus, table.static("carrier")[nth], least, most)
    translation.edit(place, lambda model: model.add(unit.of(model) == factors * sent.of(model)[snapshots], place))

    def taken(lookup: Lookup) -> Any:
        return -lookup(unit)

    if port.number:
        translation.report(table.kind, name, **{f"p{port.number}": taken})


def _departures(hours: Numbers, port: Port) -> tuple[Any, Any]:
    """By snapshot, the last one that began at least the delay before it, and whether there is one."""
    starts = np.cumsum(hours) - hours
    # Sums of twelfths of an hour miss a whole hour by their rounding error.
    moments = starts - max(port.delay, 0) + _ROUNDING_HOURS
    moments = moments % hours.sum() if port.is_cyclic else moments
    return np.maximum(np.searchsorted(starts, moments, side="right") - 1, 0), moments >= 0
