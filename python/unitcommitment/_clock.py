"""Times from the native module, which counts minutes since 1970, as pandas has them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def times(minutes: ArrayLike, clock: str) -> Any:
    """A `DatetimeIndex`, in the time zone if there is one. Without pandas it is an array of `datetime64`, in UTC."""
    instants = np.asarray(minutes, dtype="int64").astype("datetime64[m]").astype("datetime64[us]")
    try:
        import pandas
    except ImportError:
        return instants
    index = pandas.DatetimeIndex(instants, name="time")
    return index.tz_localize("UTC").tz_convert(clock) if clock else index


def of_steps(start: tuple[int, str] | None, steps: int, step_minutes: int) -> Any:
    """When each step starts, or `None` if that is not known."""
    return start and times(start[0] + step_minutes * np.arange(steps), start[1])


def parsed(texts: ArrayLike, clock: str) -> Any:
    """Times as the tables of results write them."""
    shown = np.array([text[:16] for text in np.asarray(texts)], dtype="datetime64[m]").astype("int64")
    ahead = [int(text[16:19]) * 60 + int(text[16] + text[20:]) if text[16:] else 0 for text in np.asarray(texts)]
    return times(shown - np.array(ahead, dtype="int64"), clock)
