"""Turns what a rule added into entries of an instance: variables, and constraints over them.

Rows that differ only in their step become one constraint, whose terms look back by lags. Rows that each sum a stretch of
time of their own become a constraint over periods, so that windows and markets share out its limits.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, count, pairwise
from typing import Any, TypeAlias

import numpy as np

from ._errors import ModelError
from ._recorder import VARIABLE, Recorder, Row, Source

Entry: TypeAlias = dict[str, Any]
# A row over fewer steps than this looks back, and one over more may be a total.
_TOTAL_FROM = 3
_ROUNDING = 1e-9


def entries_of(recorded: Recorder, rule: str, step_hours: float) -> Entry:
    """The sections "Variables" and "Constraints". Each name starts with the rule's."""
    groups: dict[tuple[str, frozenset[Source]], list[Row]] = defaultdict(list)
    for row in recorded.rows:
        if not row.factors and not row.lower - _ROUNDING <= 0 <= row.upper + _ROUNDING:
            raise ModelError(f'the row "{row.label}" of the rule "{rule}" has no variable, and does not hold')
        if row.factors and (row.lower > -math.inf or row.upper < math.inf):
            stem = re.sub(r"(,\d+(?=\]$))|\[\d+\]$", "", row.label) or "row"
            groups[stem, frozenset(recorded.place(column)[0] for column in row.factors)].append(row)
    constraints: Entry = {}
    for (stem, _), rows in groups.items():
        for constraint in _as_totals(recorded, rows, step_hours) or _by_step(recorded, rows):
            name = next(own for own in spellings(f"{rule}: {stem}") if own not in constraints)
            constraints[name] = constraint
    return {"Variables": {name: _variable(recorded, name) for name in recorded.variables}, "Constraints": constraints}


def spellings(name: str) -> Iterator[str]:
    """The name, and then others for where that is taken."""
    return chain([name], (f"{name} {nth}" for nth in count(2)))


def _series(values: Any) -> Any:
    """One number if all are the same. An infinite limit is none."""
    listed = [own if math.isfinite(own) else None for own in np.asarray(values, dtype=float).tolist()]
    return listed[0] if listed.count(listed[0]) == len(listed) else listed


def _variable(recorded: Recorder, name: str) -> Entry:
    variable, columns = recorded.variables[name], recorded.columns((VARIABLE, name))
    return {
        "Minimum": _series(variable.lower),
        "Maximum": _series(variable.upper),
        "Integer?": variable.is_integer,
        "Cost ($/MW)": _series([recorded.costs.get(column, 0.0) for column in columns]),
        "Quadratic cost ($/MW^2)": _series([recorded.squares.get(column, 0.0) for column in columns]),
        "Bus": variable.bus,
        "Injection": None if variable.injection is None else _series(variable.injection),
    }


def _steps(recorded: Recorder, row: Row) -> set[int]:
    return {recorded.place(column)[1] for column in row.factors}


def _terms(recorded: Recorder, placed: list[tuple[Row, int | None]]) -> list[Entry]:
    """Each row comes with the step that it belongs to, or with none if each of its terms stays at its own."""
    factors: dict[tuple[Source, int], Any] = defaultdict(lambda: np.zeros(recorded.steps))
    for row, anchor in placed:
        for column, factor in row.factors.items():
            source, step = recorded.place(column)
            at = step if anchor is None else anchor
            factors[source, at - step][at] = factor
    return [
        {"Quantity": source[0], "Of": [source[1]], "Factor": _series(series), "Lag (steps)": lag}
        | ({"Before": [recorded.initial[source]]} if lag and source in recorded.initial else {})
        for (source, lag), series in factors.items()
    ]


def _limits(rows: list[Row | None]) -> Entry:
    lower = [row.lower if row else -math.inf for row in rows]
    upper = [row.upper if row else math.inf for row in rows]
    sides = {"Minimum": _series(lower), "Maximum": _series(upper)}
    return {side: limits for side, limits in sides.items() if limits is not None}


def _by_step(recorded: Recorder, rows: list[Row]) -> list[Entry]:
    """A row belongs to its last step. Several at one step make several constraints."""
    families: list[list[Row | None]] = []
    taken = [0] * recorded.steps
    for row in rows:
        step = max(*_steps(recorded, row), 0)
        if taken[step] == len(families):
            families.append([None] * recorded.steps)
        families[taken[step]][step] = row
        taken[step] += 1
    return [
        {"Terms": _terms(recorded, [(row, step) for step, row in enumerate(family) if row])} | _limits(family)
        for family in families
    ]


def _as_totals(recorded: Recorder, rows: list[Row], step_hours: float) -> list[Entry]:
    """Nothing, unless the rows cover stretches that are the same or do not overlap."""
    steps = [_steps(recorded, row) for row in rows]
    stretches = sorted({(min(own), max(own)) for own in steps})
    overlaps = any(earlier[1] >= later[0] for earlier, later in pairwise(stretches))
    if overlaps or stretches[0][0] < 0 or max(map(len, steps)) < _TOTAL_FROM:
        return []
    length = stretches[0][1] + 1
    periods = [(first, min(first + length, recorded.steps) - 1) for first in range(0, recorded.steps, length)]
    if len(periods) > 1 and [(min(own), max(own)) for own in steps] == periods:
        terms = _terms(recorded, [(row, None) for row in rows])
        return [{"Terms": terms, "Period (h)": length * step_hours} | _limits([*rows])]
    return [{"Terms": _terms(recorded, [(row, None)]), "Period (h)": "horizon"} | _limits([row]) for row in rows]
