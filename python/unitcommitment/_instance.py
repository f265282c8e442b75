"""The data of a problem."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from numpy.typing import ArrayLike

from . import _clock, _native
from ._axes import unknown
from ._errors import ArgumentError, DataWarning, InputError, optional_whole_number, warn, whole_number
from ._rules import PYPSA_RULE, Rule, RuleModel, with_rules
from ._time_index import check_indexes

if TYPE_CHECKING:
    from ._pypsa import Translation

Path: TypeAlias = str | PathLike[str]


class Instance:
    """A checked, unchanging description of a power system over a horizon, in one or more scenarios."""

    def __init__(self, native: _native.Instance, origin: Translation | None = None):
        if not isinstance(native, _native.Instance):
            raise ArgumentError("make an instance with Instance.read, .from_dict, .example or .from_pypsa")
        self._native, self._origin = native, origin

    @classmethod
    def _announced(cls, native: _native.Instance) -> Instance:
        warn(DataWarning, native.warnings())
        return cls(native)

    @classmethod
    def read(
        cls,
        path: Path,
        *,
        start: str | None = None,
        hours: int | None = None,
        series: Literal["day-ahead", "real-time"] | None = None,
        strict: bool = False,
        approximate: bool = False,
    ) -> Instance:
        """Reads a file or a folder in any format that the `uc` program knows.

        `start`, `hours` and `series` pick a span from a system. `strict` makes an unknown key an
        error, and `approximate` lets an Egret file's unsupported parts be left out, with a warning for each.
        """
        return cls._announced(
            _native.Instance.read(path, reading(start, None, hours, None, series, strict, approximate))
        )

    @classmethod
    def example(cls, name: str) -> Instance:
        """One of the bundled systems: "tiny", "island" or "mesh36"."""
        return cls._announced(_native.Instance.example(name))

    @classmethod
    def benchmark(cls, name: str) -> Instance:
        """One of UnitCommitment.jl's, such as "matpower/case118/2017-02-01". It is downloaded once."""
        return cls._announced(_native.Instance.benchmark(name))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], *, strict: bool = False) -> Instance:
        """From the content of an instance file. A series may be a list, a NumPy array or a pandas series.

        Series with a time index must start together, and have the instance's "Time step (min)".
        """
        try:
            text = json.dumps(data, default=_plain)
        except (TypeError, ValueError) as cause:
            raise InputError(f"the dictionary cannot be an instance: {cause}") from None
        native = _native.Instance.from_json(text, "dictionary", strict)
        check_indexes(data, native.steps()[1])
        return cls._announced(native)

    @classmethod
    def from_scenarios(cls, scenarios: Iterable[Instance]) -> Instance:
        """One two-stage problem, whose scenarios share the commitment. Each needs its own "Scenario name"."""
        return cls(_native.Instance.from_scenarios([plain_data(own) for own in scenarios]))

    @classmethod
    def from_pypsa(
        cls,
        network: Any,
        *,
        contingencies: bool | Sequence[str | tuple[str, str]] = False,
        emergency_rating: float = 1.0,
        reserve: ArrayLike | None = None,
    ) -> Instance:
        """The problem that `network.optimize()` would solve, for a network with fixed capacities.

        `contingencies` adds the loss of each line and transformer in a loop, or of those listed; after one, a branch may carry
        `emergency_rating` times its limit. `reserve` is the MW, by snapshot or for all, that committable generators
        must keep spinning. As `optimize` does, this fills in the network's dependent values.
        """
        from ._pypsa import translate

        origin = translate(network, contingencies, emergency_rating, reserve)
        native = _native.Instance.from_json(json.dumps(origin.data), "PyPSA network", True)
        # PyPSA's users expect buses that no line joins.
        warn(DataWarning, origin.warnings + [own for own in native.warnings() if "balances by itself" not in own])
        return cls(native, origin)

    @property
    def steps(self) -> int:
        return self._native.steps()[0]

    @property
    def step_minutes(self) -> int:
        return self._native.steps()[1]

    @property
    def times(self) -> Any:
        """When each step starts, as a `DatetimeIndex`, or `None` if it has no dates."""
        return _clock.of_steps(self._native.start(), *self._native.steps())

    @property
    def scenarios(self) -> dict[str, float]:
        """Each scenario's probability, by its name."""
        return dict(self._native.scenarios())

    def names(self, kind: str) -> list[str]:
        """Of the components of one kind, such as "bus", "thermal unit", "storage unit" or "line"."""
        known = dict(self._native.names())
        if kind not in known:
            raise unknown("kind of component in this instance called", kind, known)
        return known[kind]

    def to_dict(self) -> dict[str, Any]:
        """The content of its file. Change that, and pass it to `from_dict`."""
        data: dict[str, Any] = json.loads(plain_data(self).to_json())
        return data

    def write(self, path: Path) -> None:
        """In our own format; gzipped if the name ends in .gz."""
        plain_data(self).write(path)

    def slice(self, start: int, stop: int) -> Instance:
        """The steps from `start` up to `stop`, with the same initial state."""
        return Instance(plain_data(self).slice(whole_number("start", start), whole_number("stop", stop)))

    def randomize(self, seed: int = 0) -> Instance:
        """A copy with other costs and loads, by the method of Xavier, Qiu and Ahmed (2021)."""
        return Instance(plain_data(self).randomize(whole_number("seed", seed)))

    def with_single_outages(self, *, of_units: bool = False) -> Instance:
        """A copy with a contingency for each line, and with `of_units` for each unit too."""
        return Instance(self._native.add_single_outages(of_units), self._origin)

    def with_rule(self, rule: Rule, name: str | None = None) -> Instance:
        """A copy with what `rule(model)` adds: variables, rows, costs and injections, written as for a `Model`.

        They become entries of the instance, named after the rule. So they hold in windows and markets, are saved with
        it, and count in the validation, the settlements and the report.
        """
        return Instance(with_rules(self._native, [(name or getattr(rule, "__name__", "rule"), rule)]), self._origin)

    def with_initial_conditions(self) -> Instance:
        """A copy whose thermal units have an initial state that suits the first step."""
        return Instance(plain_data(self).generate_initial_conditions())

    def __reduce__(self) -> tuple[Any, ...]:
        if self._origin:
            raise ArgumentError("an instance from PyPSA cannot be pickled; pickle the network")
        return Instance.from_dict, (self.to_dict(),)

    def __repr__(self) -> str:
        counts = ", ".join(f"{noun}: {len(names)}" for noun, names in self._native.names() if names)
        return f"<Instance of {self.steps} steps of {self.step_minutes} minutes; {counts}>"


def checked(instance: object) -> Instance:
    if not isinstance(instance, Instance):
        raise ArgumentError(f"a {type(instance).__name__} is no Instance; see Instance.read and Instance.from_pypsa")
    return instance


def plain_data(instance: Instance) -> _native.Instance:
    """With the edits that an instance from PyPSA may need made into entries, for a use that has no one model."""
    origin = checked(instance)._origin
    if not (origin and origin.edits):
        return instance._native

    def apply_edits(model: RuleModel) -> None:
        for edit in origin.edits:
            try:
                edit.apply(model)
            except ArgumentError as cause:
                raise ArgumentError(f"{edit.cause} can be solved only whole, as one model: {cause}") from None

    return with_rules(instance._native, [(PYPSA_RULE, apply_edits)])


def reading(
    start: object = None,
    end: object = None,
    hours: object = None,
    step_minutes: object = None,
    series: str | None = None,
    strict: bool = False,
    approximate: bool = False,
) -> dict[str, Any]:
    if end is not None and hours is not None:
        raise ArgumentError("a span has an end or a number of hours, but not both")
    return {
        "start": None if start is None else str(start),
        "end": None if end is None else str(end),
        "hours": optional_whole_number("hours", hours),
        "step_minutes": optional_whole_number("step_minutes", step_minutes),
        "series": series,
        "strict": bool(strict),
        "approximate": bool(approximate),
    }


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"it holds a {type(value).__name__}")
