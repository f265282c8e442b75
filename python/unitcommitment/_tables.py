"""Columns from the native module, as data frames where there is pandas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from pandas import DataFrame

Columns: TypeAlias = dict[str, NDArray[Any] | list[str]]


def frame(columns: Columns, index: Any = None) -> DataFrame:
    """Without pandas it is a dictionary of arrays, which is indexed by column in the same way."""
    try:
        import pandas
    except ImportError:
        return {name: np.asarray(values) for name, values in columns.items()}  # type: ignore[return-value]
    return pandas.DataFrame(columns, index=index)


def by_name(columns: Columns, column: str, steps: int, scenario: str) -> dict[str, NDArray[np.float64]]:
    """One column of a table that has a row for each scenario, name and step."""
    scenarios, names, *_ = columns.values()
    series = np.asarray(columns[column]).reshape(-1, steps)
    runs = zip(scenarios[::steps], names[::steps], series, strict=True)
    return {name: values for own, name, values in runs if own == scenario}
