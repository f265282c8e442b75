"""One of a network's tables, as arrays."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._errors import InputError

Numbers: TypeAlias = NDArray[np.float64]
# The outputs in MW at its breakpoints, and the attribute's value at each.
Curve: TypeAlias = tuple[Numbers, Numbers]

# Only these have a meaning when they are NaN.
_OPTIONAL = ("_set", "p_init", "ramp_limit_up", "ramp_limit_down", "ramp_limit_start_up", "ramp_limit_shut_down")
_MOST_NAMED = 5


class Table:
    """The active components of one kind, such as "Generator"."""

    def __init__(self, network: Any, kind: str):
        self.kind, self.steps = kind, len(network.snapshots)
        self._components = network.components[kind]
        whole = self._components.static
        self._static = whole[whole["active"].astype(bool)] if "active" in whole else whole
        self.names: list[str] = self._static.index.tolist()
        self._arrays: dict[tuple[str, bool], NDArray[Any]] = {}

    def __contains__(self, attribute: str) -> bool:
        return attribute in self._static

    def attributes(self, stem: str) -> list[str]:
        """Those that are this word, with or without a port's number."""
        return [name for name in self._static.columns if name.rstrip("0123456789") == stem]

    def static(self, attribute: str) -> NDArray[Any]:
        """By component."""
        if (attribute, False) not in self._arrays:
            values = self._static[attribute].to_numpy()
            self._arrays[attribute, False] = self._without_gaps(attribute, values)
        return self._arrays[attribute, False]

    def series(self, attribute: str) -> Numbers:
        """By component and snapshot. A series overrides the static value."""
        if (attribute, True) not in self._arrays:
            values = np.repeat(self._static[attribute].to_numpy(dtype=float)[:, None], self.steps, axis=1)
            given = self._components.dynamic.get(attribute)
            if given is not None and not given.empty:
                rows = self._static.index.get_indexer(given.columns)
                values[rows[rows >= 0]] = given.reindex(self._components.snapshots).to_numpy(dtype=float).T[rows >= 0]
            self._arrays[attribute, True] = self._without_gaps(attribute, values)
        return self._arrays[attribute, True]

    def scaled(self, attribute: str, size: str) -> Numbers:
        """A series per unit, times a static size. None of an infinite size is nothing."""
        shares = self.series(attribute)
        scaled: Numbers = np.multiply(shares, self.static(size)[:, None], out=np.zeros_like(shares), where=shares != 0)
        return scaled

    def curves(self, attribute: str, size: str) -> dict[str, Curve]:
        """By name, for the components whose attribute is piecewise."""
        given, found = self._components.piecewise.get(attribute), {}
        for name in (
            given.columns.unique(0).intersection(self._static.index) if given is not None and given.size else ()
        ):
            points = given[name].dropna()
            outputs = points.drop(columns=attribute).to_numpy(dtype=float)[:, 0] * self._static.at[name, size]
            if len(outputs) < 2 or not (np.isfinite(outputs).all() and (np.diff(outputs) > 0).all()):
                raise self.error([name], attribute, f"its breakpoints, times {size}, must be finite and rise")
            found[name] = (outputs, points[attribute].to_numpy(dtype=float))
        return found

    def where(self, is_chosen: NDArray[np.bool_]) -> list[str]:
        """The names for which a flag, or any flag of a series, is set."""
        return [self.names[nth] for nth in np.flatnonzero(is_chosen if is_chosen.ndim == 1 else is_chosen.any(axis=1))]

    def refuse(self, is_refused: NDArray[np.bool_], attribute: str, cause: str) -> None:
        if is_refused.any():
            raise self.error(self.where(is_refused), attribute, cause)

    def place(self, names: Iterable[str], attribute: str) -> str:
        quoted = [f'"{name}"' for name in names]
        more = f" and {len(quoted) - _MOST_NAMED} more" if len(quoted) > _MOST_NAMED else ""
        return f"{self.kind} {', '.join(quoted[:_MOST_NAMED])}{more} > {attribute}"

    def error(self, names: Iterable[str], attribute: str, cause: str) -> InputError:
        return InputError(f"PyPSA network: {self.place(names, attribute)}: {cause}")

    def _without_gaps(self, attribute: str, values: NDArray[Any]) -> NDArray[Any]:
        is_optional = attribute.endswith(_OPTIONAL) and self.kind != "Load"
        if values.dtype.kind == "f" and not is_optional:
            self.refuse(np.isnan(values), attribute, "a value is missing")
        return values
