"""A power system over any length of time, as tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _clock, _frames, _native
from ._axes import unknown
from ._errors import ArgumentError, DataWarning, warn
from ._instance import Instance, Path, plain_data, reading
from ._rules import Rule, with_rules

if TYPE_CHECKING:
    from pandas import DataFrame

_PLANTS = ("units", "renewables", "storage")


class System:
    """Plants in natural units, series with times, and outages by date. It never changes: a what-if gives a new one.

    Each keyword is one of its tables, as a frame or whatever makes one: `System(units=..., load=..., fuel_prices=...)`.
    Names or times may be the index. The settings may be a dictionary.
    """

    def __init__(self, *, strict: bool = False, **tables: Any):
        self._native = _native.System.from_csv(_frames.as_csv(tables, False), strict)
        self._rules: tuple[tuple[str, Rule], ...] = ()

    @classmethod
    def _of(cls, native: _native.System, rules: tuple[tuple[str, Rule], ...] = ()) -> System:
        system = cls.__new__(cls)
        system._native, system._rules = native, rules
        return system

    @classmethod
    def read(cls, path: Path, *, strict: bool = False, approximate: bool = False) -> System:
        """Reads a folder of tables, a workbook, or anything else that the `uc` program can."""
        return cls._of(_native.System.read(path, reading(strict=strict, approximate=approximate)))

    @classmethod
    def example(cls) -> System:
        """Five days of a small system, with fuels, wind, sun, a battery, outages and a change of the clocks."""
        return cls._of(_native.System.example())

    @classmethod
    def from_instance(cls, instance: Instance) -> System:
        """An instance of one scenario, however long."""
        return cls._of(_native.System.from_instance(plain_data(instance), "the instance"))

    @classmethod
    def from_pypsa(cls, network: Any, **options: Any) -> System:
        """A PyPSA network. The options are those of `Instance.from_pypsa`."""
        return cls.from_instance(Instance.from_pypsa(network, **options))

    @property
    def times(self) -> tuple[Any, Any] | None:
        """When its series begin and end, or `None` if they have no dates."""
        minutes = self._native.times()
        return (*_clock.times(minutes, self._native.clock()),) if minutes else None

    def instance(
        self,
        start: object = None,
        end: object = None,
        *,
        hours: int | None = None,
        step_minutes: int | None = None,
        series: Literal["day-ahead", "real-time"] | None = None,
    ) -> Instance:
        """The problem from `start` until `end`, or for so many hours. By default, the first calendar day at the load's steps."""
        native = self._native.instance(reading(start, end, hours, step_minutes, series))
        warn(DataWarning, native.warnings())
        return Instance(with_rules(native, self._rules))

    def names(self, table: str) -> list[str]:
        """Of the entries of a table, such as "units"."""
        return [name for own, name, _ in self._native.entries() if own == table]

    def tables(self) -> dict[str, DataFrame]:
        """Each table that has rows, with all changes worked in. `System(**tables)` is the same system."""
        clock = self._native.clock()
        return {name: _frames.from_columns(name, columns, clock) for name, columns in self._data("be tables").tables()}

    def write(self, path: Path) -> None:
        """As a workbook if the name ends in .xlsx, and else as a folder of CSV files."""
        self._data("be written").write(path)

    def change(self, path: Path | None = None, /, **tables: Any) -> System:
        """With tables laid over it, as `--change` does: those of a folder, a workbook or a CSV file, and then these frames."""
        native = self._native if path is None else self._native.change(path)
        if tables:
            native = native.change_by_csv(_frames.as_csv(tables, bool(native.clock())))
        return self._of(native, self._rules)

    def retire(self, *names: str, category: str | None = None) -> System:
        """Without these plants or other entries, or without all plants of a category."""
        return self._with_cells(self._chosen(names, category), {"Retired?": True})

    def add(self, table: str, name: str, cells: Mapping[str, Any]) -> System:
        """With a new row, by column: `add("storage", "battery", {"Bus": "port", "Power (MW)": 50, "Energy (MWh)": 200})`."""
        if name in self.names(table):
            raise ArgumentError(f'"{table}" has "{name}" already; use set() to change it')
        return self._with_cells([(table, name)], cells)

    def set(self, name: str, cells: Mapping[str, Any], *, table: str | None = None) -> System:
        """With these cells of an entry replaced: `set("coal", {"Cost ($/MWh)": 30})`."""
        return self._with_cells(self._chosen([name], None, table), cells)

    def scale(self, factor: float, *names: str, category: str | None = None) -> System:
        """With these entries, or a category's plants, so many times as large: their MW, MWh, fixed costs and series."""
        return self._with_cells(self._chosen(names, category), {"Scale": factor})

    def scale_load(self, factor: float) -> System:
        """With all load multiplied."""
        return self._with_cells([("buses", name) for name in self.names("buses")], {"Scale": factor})

    def reprice(self, fuels: Mapping[str, float] | None = None, *, co2: float | None = None) -> System:
        """With these fuels at fixed prices in $/MMBtu, in place of any series, or with a CO2 price in $/t."""
        system = self if co2 is None else self.change(settings={"CO2 price ($/t)": co2})
        for fuel, price in (fuels or {}).items():
            system = system.set(fuel, {"Price ($/MMBtu)": price}, table="fuels")
        return system

    def with_single_outages(self, *, of_units: bool = False) -> System:
        """With a contingency for each line, and with `of_units` for each unit too."""
        return self._of(self._native.add_single_outages(of_units), self._rules)

    def with_rule(self, rule: Rule, name: str | None = None) -> System:
        """With a rule that is added to every instance that is cut from it. See `Instance.with_rule`."""
        return self._of(self._native, (*self._rules, (name or getattr(rule, "__name__", "rule"), rule)))

    def __repr__(self) -> str:
        tables = [table for table, _, _ in self._native.entries()]
        counts = ", ".join(f"{table}: {tables.count(table)}" for table in dict.fromkeys(tables))
        return f"<System {self._native.label()}; {counts}>"

    def _data(self, purpose: str) -> _native.System:
        if self._rules:
            raise ArgumentError(f"a system with rules cannot {purpose}, since they are code; an instance from it can")
        return self._native

    def _chosen(self, names: Any, category: str | None, table: str | None = None) -> list[tuple[str, str]]:
        """Each one's table and name. Plants come first, since a fuel or a bus often shares a plant's name."""
        entries = sorted(self._native.entries(), key=lambda entry: entry[0] in _PLANTS)
        tables = {name: own for own, name, _ in entries if table in (None, own)}
        categories = dict.fromkeys(own for _, _, own in entries if own)
        if category is not None and category not in categories:
            raise unknown("category", category, categories)
        if category is None and not names:
            raise ArgumentError("give names, or a category")
        for name in names:
            if name not in tables:
                raise unknown("entry", name, tables)
        members = [(own, name) for own, name, label in entries if label is not None and label == category]
        return list(dict.fromkeys([(tables[name], name) for name in names] + members))

    def _with_cells(self, entries: list[tuple[str, str]], cells: Mapping[str, Any]) -> System:
        texts = [
            _frames.rows_as_csv(
                table, ["Name", *cells], ([name, *cells.values()] for own, name in entries if own == table)
            )
            for table in dict.fromkeys(own for own, _ in entries)
        ]
        return self._of(self._native.change_by_csv(texts), self._rules)
