"""A system's tables as pandas frames, and as the CSV that the native module reads."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

from . import _clock, _tables
from ._errors import ArgumentError

_SETTINGS = "settings"
_TIME_ZONE = "Time zone"
_SERIES = ("load", "availability", "fuel-prices", "prices", "series")


def as_csv(tables: Mapping[str, Any], has_clock: bool) -> list[tuple[str, str]]:
    """Unless the system `has_clock`, or the settings give one, the time zone of the first time index is its clock."""
    frames = {name.replace("_", "-"): table for name, table in tables.items() if table is not None}
    settings = frames.pop(_SETTINGS, {})
    if not isinstance(settings, Mapping):
        settings = dict(_frame(_SETTINGS, settings).iloc[:, :2].itertuples(index=False))
    frames = {name: _frame(name, table) for name, table in frames.items()}
    zones = (getattr(dtype, "tz", None) for frame in frames.values() for dtype in frame.dtypes)
    zone = next((zone for zone in zones if zone is not None), None)
    if zone is not None and not has_clock and _TIME_ZONE.lower() not in map(str.lower, settings):
        settings = {_TIME_ZONE: str(zone), **settings}
    texts = [(name, frame.to_csv(index=False)) for name, frame in frames.items()]
    return texts + ([rows_as_csv(_SETTINGS, ["Setting", "Value"], settings.items())] if settings else [])


def rows_as_csv(table: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> tuple[str, str]:
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_cell(cell) for cell in row] for row in rows)])
    return table, text.getvalue()


def from_columns(name: str, columns: list[tuple[str, list[Any]]], clock: str) -> Any:
    """A table of series has its times as its index."""
    if name.startswith(_SERIES) and columns[0][0] == "Time":
        index = _clock.times(columns[0][1], clock)
        return _tables.frame(dict(columns[1:]), index.rename("Time") if hasattr(index, "rename") else None)
    return _tables.frame(dict(columns))


def _cell(value: object) -> object:
    """A list or a dictionary in a cell is written as people type it."""
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {member}" for name, member in value.items())
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _frame(name: str, table: Any) -> Any:
    """With its index as its first column, unless it has a column for that already."""
    import pandas

    if isinstance(table, str | bytes):
        raise ArgumentError(f"the table {name} is text; give a frame, or read files with System.read")
    frame = pandas.DataFrame(table)
    if frame.columns.nlevels > 1 or frame.index.nlevels > 1:
        raise ArgumentError(f"the table {name} has several levels of labels; give it one")
    if isinstance(frame.index, pandas.PeriodIndex):
        frame = frame.to_timestamp()
    is_series = name.startswith(_SERIES) and (name in _SERIES or "-" in name)
    first = "Time" if is_series else "Setting" if name == _SETTINGS else "Name"
    leading = {first.lower()} | ({"hour", "date"} if is_series else set())
    if leading.isdisjoint(str(column).strip().lower() for column in frame.columns):
        is_count = is_series and pandas.api.types.is_integer_dtype(frame.index)
        frame = frame.rename_axis("Hour" if is_count else first).reset_index()
    return frame.apply(lambda column: column.map(_cell) if column.dtype == object else column) if len(frame) else frame
