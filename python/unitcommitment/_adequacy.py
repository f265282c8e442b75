"""The risk of shedding load."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _clock, _native, _tables
from ._errors import DataWarning, SolveWarning, warn, whole_number
from ._instance import Path, reading
from ._settings import Progress, settings
from ._system import System

if TYPE_CHECKING:
    from pandas import DataFrame


def adequacy(
    system: System | Path,
    *,
    draws: int = 1000,
    seed: int = 0,
    start: object = None,
    end: object = None,
    hours: int | None = None,
    save_in: Path | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Risk:
    """Draws histories of forced outages, by default over all that the system's series cover, as `uc adequacy` does.

    The finished draws are kept in `save_in`, and the same call goes on from those.
    """
    span, draws = reading(start, end, hours), whole_number("draws", draws)
    if not isinstance(system, System):
        system = System._of(_native.System.open(system, span, False))
    warn(DataWarning, (f'the rule "{name}" is left out of the risk' for name, _ in system._rules))
    options = settings({"threads": threads, "time_limit": time_limit, "progress": progress})
    native = _native.Risk(system._native, span, draws, whole_number("seed", seed), save_in, options)
    risk = Risk(native, system._native.clock())
    warn(SolveWarning, [f"{risk.draws} of {draws} draws are finished"] if risk.draws < draws else [])
    return risk


class Risk:
    """Means over the draws, each for the whole span. Each has its standard error under its name and `_error`."""

    def __init__(self, native: _native.Risk, clock: str):
        summary = json.loads(native.summary())
        warn(DataWarning, summary["warnings"])
        self._native, self._clock = native, clock
        indices: dict[str, float] = summary["indices"]
        self.draws: int = summary["draws"]
        self.hours: float = summary["hours"]
        """The length of the span."""
        self.lole_h, self.lole_h_error = indices["lole_h"], indices["lole_h_error"]
        """The loss-of-load expectation: the hours in which some load is shed."""
        self.lole_d, self.lole_d_error = indices["lole_d"], indices["lole_d_error"]
        """Likewise the days."""
        self.eue_mwh, self.eue_mwh_error = indices["eue_mwh"], indices["eue_mwh_error"]
        """The expected unserved energy."""

    def table(self, name: str) -> DataFrame:
        """ "risk", "zones_at_risk" or "hours_at_risk"."""
        columns = self._native.table(name)
        is_dated = len(columns.get("time", [])) > 0 and not columns["time"][0].isdigit()
        return _tables.frame(columns | ({"time": _clock.parsed(columns["time"], self._clock)} if is_dated else {}))

    def write_csv(self, folder: Path) -> None:
        self._native.write_csv(folder)

    def __repr__(self) -> str:
        return (
            f"<Risk over {self.hours:,.0f} hours, from {self.draws:,} draws: "
            f"LOLE {self.lole_h:.3g} ± {self.lole_h_error:.2g} h, "
            f"unserved energy {self.eue_mwh:,.1f} ± {self.eue_mwh_error:,.1f} MWh>"
        )
