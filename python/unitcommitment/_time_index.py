"""The indexes of pandas series in a dictionary. An instance has only steps, so each index must agree with those."""

from collections.abc import Iterator, Mapping
from typing import Any

from ._errors import InputError

_MINUTE = 60.0


def check_indexes(data: Mapping[str, Any], step_minutes: int) -> None:
    """Fails if a series is out of order, has steps of another length, or starts at another time than the others."""
    first: tuple[str, Any] | None = None
    for place, series in _series_in(data, "dictionary:"):
        index = _as_times(series.index)
        if index.dtype.kind in "iufmM" and not (index.is_monotonic_increasing and index.is_unique):
            raise InputError(f"{place}: its index does not rise; sort it, and give each step once")
        if index.dtype.kind not in "mM" or index.empty:
            continue
        minutes = (index[1:] - index[:-1]).total_seconds() / _MINUTE
        for time, length in zip(index, minutes, strict=False):
            if length != step_minutes:
                raise InputError(
                    f"{place}: its step at {time} is {length:g} minutes long, and the instance's are {step_minutes}; "
                    'resample it, or set "Time step (min)"'
                )
        first = first or (place, index[0])
        if index[0] != first[1]:
            raise InputError(f"{place}: it starts at {index[0]}, but{first[0].partition(':')[2]} at {first[1]}")


def _series_in(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for key, member in value.items():
            yield from _series_in(member, f'{place}{"" if place.endswith(":") else " >"} "{key}"')
    elif isinstance(value, list | tuple):
        for member in value:
            if not isinstance(member, int | float):
                yield from _series_in(member, place)
    elif hasattr(value, "tolist") and hasattr(value, "index"):
        yield place, value


def _as_times(index: Any) -> Any:
    """Periods, dates and their ISO spellings become timestamps. Any other index stays as it is."""
    import pandas

    if isinstance(index, pandas.PeriodIndex):
        return index.to_timestamp()
    if index.dtype.kind != "O":
        return index
    try:
        return pandas.to_datetime(index, format="ISO8601")
    except (TypeError, ValueError):
        return index
