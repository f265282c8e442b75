"""Status and ramps of generators, links and processes. With u for on, v for a start and w for a stop, PyPSA's ramps are

    p(t) − p(t − 1) ≤ U u(t − 1) + SU (v − w),        p(t − 1) − p(t) ≤ D u(t) + SD (w − v).

The terms in −w and −v are floors: a stop needs p(t − 1) ≥ SU − U, and a start p(t) ≥ SD − D.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .table import Numbers, Table
from .translation import Source, Translation, is_constant

if TYPE_CHECKING:
    from .._editor import Editor

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Status:
    on: Source
    start: Source
    stop: Source


@dataclass(frozen=True)
class History:
    """The minimum times and the state before the first snapshot. Times are in snapshots."""

    min_up: int
    min_down: int
    was_on: bool
    duration: int
    output: float
    """NaN if it is not known."""

    @classmethod
    def of(cls, table: Table, nth: int) -> History:
        output = float(table.static("p_init")[nth])
        if not table.static("committable")[nth]:
            return cls(1, 1, True, 1, output)
        min_up, min_down = (max(int(table.static(f"min_{own}_time")[nth]), 1) for own in ("up", "down"))
        up, down = (int(table.static(f"{own}_time_before")[nth]) for own in ("up", "down"))
        if up > 0 and down <= 0:
            return cls(min_up, min_down, True, up, output)
        return cls(min_up, min_down, False, down if down > 0 else min_down, 0.0)


@dataclass(frozen=True)
class Ramp:
    """One direction, in MW: the limit while it stays on, by snapshot and NaN where there is no row, and at a switch."""

    running: Numbers
    switching: float

    @classmethod
    def of(cls, table: Table, nth: int, running: str, switching: str) -> Ramp:
        size, limits, at_switch = table.static("p_nom")[nth], table.series(running)[nth], table.static(switching)[nth]
        has_row = (~np.isnan(limits) | ~np.isnan(at_switch)) & np.isfinite(size)
        size = size if np.isfinite(size) else 0.0
        return cls(
            np.where(has_row, size * np.nan_to_num(limits, nan=1), np.nan), size * np.nan_to_num(at_switch, nan=1)
        )

    @property
    def exists(self) -> bool:
        return not np.isnan(self.running).all()

    @property
    def floor(self) -> Numbers:
        """The least output at the opposite switch."""
        return self.switching - self.running


def ramps_of(table: Table, nth: int) -> tuple[Ramp, Ramp]:
    up = Ramp.of(table, nth, "ramp_limit_up", "ramp_limit_start_up")
    return up, Ramp.of(table, nth, "ramp_limit_down", "ramp_limit_shut_down")


def has_ramps(table: Table) -> Any:
    """By component."""
    series = [table.series(f"ramp_limit_{own}") for own in ("up", "down")]
    at_switch = [table.static(f"ramp_limit_{own}")[:, None] for own in ("start_up", "shut_down")]
    return ~np.isnan(np.hstack(series + at_switch)).all(axis=1)


def as_keys(
    ramps: tuple[Ramp, Ramp], history: History, limits: tuple[Numbers, Numbers], can_switch: bool
) -> dict[str, float] | None:
    """The keys of a thermal unit that say the same, if any do. Ours let a derate and an outage outrun a ramp."""
    (up, down), (least, most) = ramps, limits
    if not (up.exists or down.exists):
        return {}
    if history.output < 0 or not (is_constant(up.running) and is_constant(down.running)) or (least > most).any():
        return None
    keys: dict[str, float] = {}
    if up.exists:
        recovers_faster = (np.diff(most) > 0) & (np.diff(least) > up.running[0])
        if recovers_faster.any() or can_switch and up.switching < least.max() - _ROUNDING:
            return None
        keys["Ramp up limit (MW)"] = up.running[0]
        if can_switch:
            keys["Startup limit (MW)"] = up.switching
            lowest = np.fmin(least.min(), history.output if history.was_on else np.nan)
            keys |= {"Shutdown floor (MW)": up.floor[0]} if up.floor[0] > lowest + _ROUNDING else {}
    if down.exists:
        if (-np.diff(most, prepend=history.output) > down.running[0]).any():
            return None
        keys["Ramp down limit (MW)"] = down.running[0]
        if can_switch:
            keys["Shutdown limit (MW)"] = down.switching
            keys |= {"Startup floor (MW)": down.floor[0]} if down.floor[0] > least.min() + _ROUNDING else {}
    return keys


def add_ramps(
    model: Editor,
    name: str,
    output: Source,
    status: Status | None,
    ramps: tuple[Ramp, Ramp],
    history: History,
    reserve: Any,
) -> None:
    """Spinning reserve counts against the ramp up, as it does for every thermal unit."""
    p, (up, down) = output.of(model), ramps
    for t in range(0 if np.isfinite(history.output) else 1, len(p)):
        before = p[t - 1] if t > 0 else history.output
        u, v, w = (own.of(model)[t] for own in (status.on, status.start, status.stop)) if status else (1.0, 0.0, 0.0)
        if np.isfinite(up.running[t]):
            rise = up.running[t] * (u - v + w) + up.switching * (v - w)
            model.add(p[t] + reserve[t] - before <= rise, f"{name} ramp up[{t}]")
        if np.isfinite(down.running[t]):
            model.add(before - p[t] <= down.running[t] * u + down.switching * (w - v), f"{name} ramp down[{t}]")


def add_status(
    translation: Translation, cause: str, name: str, output: Source, limits: tuple[Numbers, Numbers], history: History
) -> Status:
    """For a committable component that is no thermal unit."""
    steps = np.arange(translation.steps)
    is_held = steps + history.duration < (history.min_up if history.was_on else history.min_down)
    on = translation.add_variable(cause, f"{name} status", is_held & history.was_on, ~is_held | history.was_on, True)
    status = Status(on, *(translation.add_variable(cause, f"{name} {own}", 0, 1, True) for own in ("start", "stop")))

    def add_rows(model: Editor) -> None:
        p, u, v, w = (own.of(model) for own in (output, status.on, status.start, status.stop))
        model.add([p >= limits[0] * u, p <= limits[1] * u], f"{name} while on")
        for t in steps.tolist():
            model.add(u[t] - (u[t - 1] if t > 0 else history.was_on) == v[t] - w[t], f"{name} switch[{t}]")
            model.add(v[max(t - history.min_up + 1, 0) : t + 1].sum() <= u[t], f"{name} up time[{t}]")
            model.add(w[max(t - history.min_down + 1, 0) : t + 1].sum() <= 1 - u[t], f"{name} down time[{t}]")

    translation.edit(cause, add_rows)
    return status
