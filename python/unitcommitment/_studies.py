"""Solves that need no model of yours: whole, in windows, by scenarios, as markets, and day after day."""

from __future__ import annotations

import json
import math
import pathlib
from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Unpack

from . import _clock, _native, _tables
from ._errors import ArgumentError, DataWarning, NoScheduleError, optional_whole_number, warn, whole_number
from ._instance import Instance, Path, checked, plain_data, reading
from ._model import Model
from ._result import Result, concluded
from ._rules import with_rules
from ._settings import Options, settings
from ._system import System

if TYPE_CHECKING:
    from pandas import DataFrame


def solve(
    instance: Instance | System,
    *,
    formulation: str = "default",
    window: int | None = None,
    advance: int | None = None,
    checkpoint: Path | None = None,
    hedging: bool = False,
    **options: Unpack[Options],
) -> Result:
    """Finds the cheapest secure schedule. Ctrl-C ends the solve with the best one so far.

    A system stands for its first day. With `window`, it solves that many steps at a time and keeps `advance` of each, by default two thirds. Finished
    windows stay in the folder `checkpoint`, to resume from. `hedging` solves scenarios apart, by progressive hedging.
    """
    if isinstance(instance, System):
        instance = instance.instance()
    if window is None and (advance is not None or checkpoint is not None):
        raise ArgumentError("advance and checkpoint need a window")
    if window is None and not hedging:
        return Model(instance, formulation).solve(**options)
    if checked(instance)._origin:
        options.setdefault("prices", "lmp")
    if window is None:
        data = plain_data(instance)
        return concluded(_native.solve_by_hedging(data, formulation, settings(options)), instance)
    if hedging:
        raise ArgumentError("a solve has a window or hedging, but not both")
    data, window = plain_data(instance), whole_number("window", window)
    steps = (window, window - window // 3 if advance is None else whole_number("advance", advance))
    result = concluded(_native.solve_in_windows(data, formulation, settings(options), steps, checkpoint), instance)
    if instance._origin:
        from ._pypsa import require_slack_ceilings

        require_slack_ceilings(instance._origin, result, lambda: Model(instance, formulation), settings(options))
    return result


def clear_markets(
    day_ahead: Instance,
    real_time: Iterable[Instance],
    *,
    advance: int = 1,
    quick_start: float = math.inf,
    formulation: str = "default",
    **options: Unpack[Options],
) -> list[Result]:
    """Clears the day ahead, and then real-time markets that inherit its commitment and each other's state.

    Each starts `advance` real-time steps after the last. Real time starts whatever can start in time, or only the
    units whose minimum times are at most `quick_start` hours. The results end early at a market with no schedule. The time limit is each market's.
    """
    first, *later = (plain_data(instance) for instance in [day_ahead, *real_time])
    advance = whole_number("advance", advance)
    cleared = _native.clear_markets(first, later, formulation, settings(options), advance, _hours(quick_start))
    warn(DataWarning, (note for _, notes in cleared for note in notes))
    kept = [native for native, _ in cleared if native.has_schedule() or not native.was_interrupted]
    if not kept:
        raise KeyboardInterrupt
    return [concluded(native, Instance(native.instance())) for native in kept]


def simulate(
    system: System | Path,
    *,
    start: object = None,
    days: int = 1,
    look_ahead: int | None = None,
    real_time: bool = True,
    advance: int | None = None,
    quick_start: float = math.inf,
    save_in: Path | None = None,
    formulation: str = "default",
    **options: Unpack[Options],
) -> Simulation:
    """Clears markets day after day, on a system or on the path of one, as `uc market SYSTEM` does.

    `look_ahead` is in hours. Each finished day is kept in `save_in`, and the same call resumes after those.
    """
    plan: dict[str, object] = {
        "days": whole_number("days", days),
        "look_ahead": optional_whole_number("look_ahead", look_ahead),
        "real_time": bool(real_time),
        "advance": optional_whole_number("advance", advance),
        "quick_start": _hours(quick_start),
        "save_in": save_in,
    }
    if not isinstance(system, System):
        system = System._of(_native.System.open(system, reading(start)))
    plan["add_rules"] = partial(with_rules, rules=system._rules) if system._rules else None
    done = _native.simulate(system._native, reading(start), plan, formulation, settings(options))
    return Simulation(done, pathlib.Path(system._native.label()).name, system._native.clock())


class Simulation:
    """The finished days of a simulation."""

    def __init__(self, native: _native.Simulated, title: str, clock: str):
        summary = json.loads(native.summary())
        warn(DataWarning, summary["warnings"])
        self._native, self._title, self._clock = native, title, clock
        self.status: str = summary["status"]
        """"feasible" if all days are finished and every solve proved its gap. Otherwise, why not."""
        self.dates: list[str] = summary["dates"]
        self.explanation: list[str] = summary["explanation"]
        """Why a day was not finished."""

    def table(self, name: str) -> DataFrame:
        """ "daily", "hourly", "generation", "prices", "units" or "lines"."""
        columns = self._finished().table(name)
        return _tables.frame(
            columns | ({"time": _clock.parsed(columns["time"], self._clock)} if "time" in columns else {})
        )

    def write_csv(self, folder: Path) -> None:
        self._finished().write_csv(folder)

    def write_workbook(self, path: Path) -> None:
        self._finished().write_workbook(path)

    def report(self, path: Path) -> None:
        self._finished().write_report(self._title, path)

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.dates)} finished days: {self.status}>"

    def _finished(self) -> _native.Simulated:
        if not self.dates:
            raise NoScheduleError("\n".join(self.explanation))
        return self._native


def _hours(quick_start: object) -> float:
    if not (isinstance(quick_start, Real) and float(quick_start) >= 0):
        raise ArgumentError(f"quick_start is {quick_start!r}, but must be a number of hours, from 0 up")
    return float(quick_start)
