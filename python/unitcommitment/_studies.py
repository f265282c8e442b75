"""Solves that need no model of yours: whole, in windows, by scenarios, and as markets."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Unpack

from . import _native
from ._errors import ArgumentError, DataWarning, warn, whole_number
from ._instance import Instance, Path, checked, plain_data
from ._model import Model
from ._result import Result, concluded
from ._settings import Options, hours, number, settings
from ._system import System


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
    reliability_margin: float = 0.0,
    formulation: str = "default",
    **options: Unpack[Options],
) -> list[Result]:
    """Clears the day ahead, and then real-time markets that inherit its commitment and each other's state.

    Each starts `advance` real-time steps after the last. Real time starts whatever can start in time, or only the
    units whose minimum times are at most `quick_start` hours. Between the markets, units are committed for the
    share `reliability_margin` more than the day-ahead's load. The results end early at a market with no schedule. The
    time limit is each market's.
    """
    first, *later = (plain_data(instance) for instance in [day_ahead, *real_time])
    advance = whole_number("advance", advance)
    commitment = (hours("quick_start", quick_start), number("reliability_margin", reliability_margin))
    cleared = _native.clear_markets(first, later, formulation, settings(options), advance, commitment)
    warn(DataWarning, (note for _, notes in cleared for note in notes))
    kept = [native for native, _ in cleared if native.has_schedule() or not native.was_interrupted]
    if not kept:
        raise KeyboardInterrupt
    return [concluded(native, Instance(native.instance())) for native in kept]
