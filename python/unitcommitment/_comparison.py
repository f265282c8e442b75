"""Simulations side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike, fspath
from typing import TYPE_CHECKING

import numpy as np

from . import _native, _tables
from ._axes import unknown
from ._errors import ArgumentError
from ._instance import Path
from ._simulation import Simulation

if TYPE_CHECKING:
    from pandas import DataFrame


def compare(runs: Mapping[str, Simulation | Path] | Iterable[Path]) -> Comparison:
    """Sets simulations of one span side by side: by name, or as the folders that they were saved in. The first is the base."""
    if isinstance(runs, str | PathLike | Simulation):
        raise ArgumentError('a comparison needs at least two runs, as in compare({"base": first, "other": second})')
    named = list(runs.items()) if isinstance(runs, Mapping) else [(_folder_name(run), run) for run in runs]
    read = [(str(name), run if isinstance(run, Simulation) else Simulation.read(run)) for name, run in named]
    return Comparison(_native.Comparison([(name, run._native) for name, run in read]), [name for name, _ in read])


def _folder_name(run: Path) -> str:
    if isinstance(run, Simulation):
        raise ArgumentError('simulations need names, as in compare({"base": first, "other": second})')
    return fspath(run)


class Comparison:
    """Its tables are "totals", "energy", "profits", "prices", "congestion", "hours_at_limit" and "daily"."""

    def __init__(self, native: _native.Comparison, runs: list[str]):
        self._native, self._tables = native, dict(native.tables())
        self.runs = runs
        self.verdicts = native.verdicts()
        """For each later run, what its cost differs by, and whether that is within the gaps or comes from penalties."""

    def table(self, name: str) -> DataFrame:
        """A row for each measure, category, unit, bus, line or date, and a column for each run."""
        return self._frame(name, as_differences=False)

    def differences(self, name: str) -> DataFrame:
        """Likewise, each later run less the base."""
        return self._frame(name, as_differences=True)

    def write_csv(self, folder: Path) -> None:
        self._native.write_csv(folder)

    def write_workbook(self, path: Path) -> None:
        self._native.write_workbook(path)

    def report(self, path: Path) -> None:
        """Writes one HTML page, which works offline."""
        self._native.write_report(path)

    def __repr__(self) -> str:
        return "\n".join(self.verdicts)

    def _frame(self, name: str, as_differences: bool) -> DataFrame:
        if name not in self._tables:
            raise unknown("table", name, self._tables)
        rows = self._tables[name]
        by_run = np.array([values for _, values in rows]).reshape(-1, len(self.runs)).T
        runs, columns = (self.runs[1:], by_run[1:] - by_run[0]) if as_differences else (self.runs, by_run)
        return _tables.frame(dict(zip(runs, columns, strict=True)), [key for key, _ in rows])
