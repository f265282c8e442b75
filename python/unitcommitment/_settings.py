"""The keyword arguments that every solve takes."""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, TypedDict

from . import _native
from ._axes import unknown
from ._errors import ArgumentError, optional_whole_number, whole_number

_LOG = logging.getLogger("unitcommitment")
# The log gets at most one line in this time, but for the first schedule.
_QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Progress:
    """The state of a running solve."""

    seconds: float
    phase: str
    objective: float | None
    """The cost of the best schedule that is known to be secure."""
    bound: float | None
    flow_limits: int
    part: tuple[int, int] | None
    """In a study, which window, market or iteration this is, from 0, and how many there are at most."""
    seconds_left: float | None = None
    """An estimate, when the phase is "days" or "draws". `part` is then the last one that was finished."""

    def __str__(self) -> str:
        part = f"{self.part[0] + 1}/{self.part[1]}  " if self.part else ""
        figures = [("cost", self.objective), ("bound", self.bound)]
        known = "".join(f"  {label} {value:.2f}" for label, value in figures if value is not None)
        left = f"  about {self.seconds_left:.0f} s left" if self.seconds_left else ""
        return f"{self.seconds:.1f} s  {part}{self.phase}{known}{left}"


class Options(TypedDict, total=False):
    """The keyword arguments of `solve`, `Model.solve`, `clear_markets` and `simulate`."""

    gap: float
    """The relative gap to prove; 0.001 by default, or 0.01 in a simulation of more than ten thermal units."""
    time_limit: float | None
    """In seconds. The solve then ends with its best schedule."""
    prices: Literal["lmp", "aelmp", "convex-hull"] | None
    solver: str
    """"highs", or "gurobi" with gurobipy."""
    solver_options: Mapping[str, object]
    """In the solver's own spelling."""
    method: Literal["auto", "XavQiuWanThi2019"]
    threads: int | None
    seed: int
    progress: Callable[[Progress], object] | None
    """Is called on the caller's thread. An exception from it stops the solve, and is raised."""
    verbose: bool
    """Whether the solver's own log is shown."""


def settings(options: Options, known: type = Options) -> _native.Settings:
    """`known` has the caller's own keywords too, to suggest for one that is misspelt."""
    for name in options.keys() - Options.__annotations__.keys():
        raise unknown("option", name, known.__annotations__)
    limit, prices = options.get("time_limit"), options.get("prices")
    keywords = {
        "gap": number("gap", options["gap"]) if "gap" in options else None,
        "time_limit": None if limit is None else number("time_limit", limit),
        "threads": optional_whole_number("threads", options.get("threads")),
        "seed": whole_number("seed", options.get("seed", 0)),
        "method": str(options.get("method", "auto")),
        "solver": _solver(str(options.get("solver", "highs"))),
        "solver_options": [(name, _spelled(value)) for name, value in options.get("solver_options", {}).items()],
        "prices": None if prices is None else str(prices),
        "verbose": bool(options.get("verbose", False)),
    }
    return _native.Settings(keywords, _Listener(options.get("progress")))


def number(name: str, value: object) -> float:
    if not isinstance(value, Real):
        raise ArgumentError(f"{name} is {value!r}, but must be a number")
    return float(value)


def hours(name: str, value: object) -> float:
    if not (isinstance(value, Real) and float(value) >= 0):
        raise ArgumentError(f"{name} is {value!r}, but must be a number of hours, from 0 up")
    return float(value)


def _spelled(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _solver(name: str) -> Any:
    if name.lower() not in ("highs", "cbc", "gurobi"):
        raise unknown("solver", name, ["highs", "gurobi"])
    if name.lower() != "gurobi":
        return name
    try:
        from ._gurobi import Session
    except ImportError as cause:
        raise ArgumentError('solver="gurobi" needs the package gurobipy, and a licence for it') from cause
    return Session


class _Listener:
    def __init__(self, callback: Callable[[Progress], object] | None):
        self._callback, self._started = callback, time.monotonic()
        self._logged: Progress | None = None

    def __call__(self, *state: Any) -> None:
        now, last = Progress(time.monotonic() - self._started, *state), self._logged
        is_first_schedule = last and last.objective is None and now.objective is not None and not now.part
        has_estimate = last and last.seconds_left is None and now.seconds_left is not None
        if last is None or is_first_schedule or has_estimate or now.seconds - last.seconds >= _QUIET_SECONDS:
            _LOG.info("%s", now)
            self._logged = now
        if self._callback:
            self._callback(now)
