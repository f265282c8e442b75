"""Markets day after day, for one system or for several cases side by side."""

from __future__ import annotations

import json
import math
import pathlib
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Unpack

from . import _clock, _native, _tables
from ._errors import ArgumentError, DataWarning, NoScheduleError, optional_whole_number, warn, whole_number
from ._explanation import Explanation
from ._instance import Instance, Path, reading
from ._result import Result
from ._rules import with_rules
from ._settings import Options, hours, number, settings
from ._system import System

if TYPE_CHECKING:
    from pandas import DataFrame

Market = Literal["day-ahead", "real-time"]


class SimulationOptions(Options, total=False):
    """The keyword arguments of `simulate` and `simulate_cases`. The gap and the time limit are each market's."""

    start: object
    """A date; by default the first of the system's series."""
    days: int
    """1 by default."""
    look_ahead: int | None
    """The hours that each day-ahead market looks past its day."""
    real_time: bool
    """Without real-time markets, the day-ahead schedule is carried out."""
    advance: int | None
    """The real-time steps from one market to the next; an hour's by default."""
    quick_start: float
    """Real time starts only units whose minimum times are at most so many hours."""
    reliability_margin: float
    """Between the markets, units are committed for this share more than the day-ahead's load."""
    outages: int | Mapping[str, int] | None
    """The seed of forced outages, or each case's by its name. By default nothing breaks down."""
    part_days: int | None
    """The length of the parts that run side by side; 28 by default, unless the system has a long memory."""
    save_in: Path | None
    """The folder that keeps each finished day. The same call resumes after those."""
    formulation: str


def simulate(system: System | Path, **options: Unpack[SimulationOptions]) -> Simulation:
    """Clears markets day after day, on a system or on the path of one, as `uc market SYSTEM` does."""
    return simulate_cases({"": system}, **options)[""]


def simulate_cases(cases: Mapping[str, System | Path], **options: Unpack[SimulationOptions]) -> dict[str, Simulation]:
    """Simulates systems by name, side by side on all cores. Each is saved in a folder of its name, inside `save_in`."""
    if not isinstance(cases, Mapping):
        raise ArgumentError('the cases are a dictionary of systems by name, such as {"base": system}')
    rest: Any = dict(options)
    span, seeds, formulation = (
        reading(rest.pop("start", None)),
        rest.pop("outages", None),
        rest.pop("formulation", "default"),
    )
    plan = {
        "days": whole_number("days", rest.pop("days", 1)),
        "real_time": bool(rest.pop("real_time", True)),
        "quick_start": hours("quick_start", rest.pop("quick_start", math.inf)),
        "reliability_margin": number("reliability_margin", rest.pop("reliability_margin", 0.0)),
        "save_in": (folder := rest.pop("save_in", None)),
    } | {name: optional_whole_number(name, rest.pop(name, None)) for name in ("look_ahead", "advance", "part_days")}
    if not isinstance(seeds, Mapping):
        seeds = dict.fromkeys(cases, seeds)
    if strays := seeds.keys() - cases.keys():
        raise ArgumentError(f"outages has a seed for {min(strays)!r}, which is not a case")
    systems = [
        system if isinstance(system, System) else System._of(_native.System.open(system, span, True))
        for system in cases.values()
    ]
    given = [
        (
            str(name),
            system._native,
            optional_whole_number("outages", seeds.get(name)),
            partial(with_rules, rules=system._rules) if system._rules else None,
        )
        for name, system in zip(cases, systems, strict=True)
    ]
    results = _native.simulate(given, span, plan, formulation, settings(rest, SimulationOptions))
    return {
        name: Simulation(
            done,
            f"{pathlib.Path(system.label()).name} {name}".strip(),
            None if folder is None else pathlib.Path(folder, name),
        )
        for (name, system, *_), done in zip(given, results, strict=True)
    }


class Simulation:
    """The finished days of a simulation."""

    def __init__(self, native: _native.Simulated, title: str, folder: pathlib.Path | None):
        summary = json.loads(native.summary())
        warn(DataWarning, summary["warnings"])
        self._native, self._title, self._folder = native, title, folder
        self._clock: str = summary["clock"]
        self._markets: list[Market] = summary["markets"]
        self.status: str = summary["status"]
        """"feasible" if all days are finished and every solve proved its gap. Otherwise, why not."""
        self.dates: list[str] = summary["dates"]
        self.totals: dict[str, float] = {
            key: math.nan if value is None else value for key, value in summary["totals"].items()
        }
        """Those of the market that was carried out, such as "cost", and those of both settlements, such as "uplift"."""
        self.explanation: list[str] = summary["explanation"]
        """Why a day was not finished."""

    @classmethod
    def read(cls, folder: Path) -> Simulation:
        """What `save_in`, or `uc market SYSTEM -o`, has saved."""
        return cls(_native.Simulated.read(folder), pathlib.Path(folder).name, pathlib.Path(folder))

    def table(self, name: str) -> DataFrame:
        """One of the tables that `write_csv` writes, such as "daily", "prices", "settlements" or "profits"."""
        columns = self._finished().table(name)
        return _tables.frame(
            columns | ({"time": _clock.parsed(columns["time"], self._clock)} if "time" in columns else {})
        )

    def day(self, date: object, market: Market | None = None) -> Result:
        """The whole schedule of a saved day, by default in the market that was carried out."""
        if str(date)[:10] not in self.dates:
            self._finished()
            raise ArgumentError(f"the simulation has the days {self.dates[0]} to {self.dates[-1]}, but not {date}")
        return self._day(market or self._markets[-1], str(date), None)

    def explain(
        self,
        at: object = None,
        *,
        bus: str | None = None,
        unit: str | None = None,
        market: Market | None = None,
        **options: Unpack[Options],
    ) -> Explanation:
        """Like `Result.explain`, for a saved day. By default a price is real time's, and a unit is the day-ahead's."""
        day = self._day(market or self._markets[0 if unit else -1], None if at is None else str(at), bus)
        return day.explain(at, bus=bus, unit=unit, **options)

    def write_csv(self, folder: Path) -> None:
        self._finished().write_csv(folder)

    def write_workbook(self, path: Path) -> None:
        self._finished().write_workbook(path)

    def report(self, path: Path) -> None:
        self._finished().write_report(self._title, path)

    def __repr__(self) -> str:
        return f"<Simulation of {len(self.dates)} finished days: {self.status}>"

    def _day(self, market: str, time: str | None, bus: str | None) -> Result:
        if self._folder is None:
            raise ArgumentError("the days' schedules were not kept; simulate with save_in")
        solved = self._finished().day(self._folder, market, time, bus)
        return Result(solved, Instance(solved.instance()))

    def _finished(self) -> _native.Simulated:
        if not self.dates:
            raise NoScheduleError("\n".join(self.explanation))
        return self._native
