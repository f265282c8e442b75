"""Piecewise linear functions of a variable, in the incremental form of Markowitz and Manne (1957), "On the solution of
discrete programming problems", Econometrica 25(1). With u for on, and a share s(k) of each segment:

    x = x(0) u + Σ (x(k + 1) − x(k)) s(k),    y = y(0) u + Σ (y(k + 1) − y(k)) s(k),    0 ≤ s(k) ≤ u.

Binaries z(k), with s(k + 1) ≤ z(k) ≤ s(k), fill the segments in order. A convex cost needs none.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .table import Curve, Numbers, Table
from .translation import Quantity, Source, Translation, evaluate, in_model

if TYPE_CHECKING:
    from .._editor import Editor


def cumulative(curve: Curve) -> Curve:
    """Each value of a marginal cost is the slope of the segment that ends there."""
    outputs, slopes = curve
    return outputs, np.concatenate([[0.0], np.cumsum(slopes[1:] * np.diff(outputs))])


def add_function(
    translation: Translation, name: str, x: Quantity, on: Source | None, points: tuple[Numbers, Numbers], is_cost: bool
) -> Source:
    """The points are by breakpoint, or by breakpoint and snapshot."""
    xs, ys = (np.broadcast_to(own.reshape(len(own), -1), (len(own), translation.steps)) for own in points)
    widths, rises = np.diff(xs, axis=0), np.diff(ys, axis=0)
    is_convex = (rises[1:] * widths[:-1] - rises[:-1] * widths[1:] >= -1e-9).all()
    y = translation.add_variable(name, name, np.minimum(ys.min(axis=0), 0), np.maximum(ys.max(axis=0), 0))

    def add_rows(model: Editor) -> None:
        u = on.of(model) if on else 1.0
        s = model.variable(f"{name} share", *widths.shape, lower=0, upper=1)
        model.add(in_model(x, model) == xs[0] * u + (widths * s).sum(0), f"{name} argument")
        model.add(y.of(model) == ys[0] * u + (rises * s).sum(0), f"{name} value")
        if on:
            model.add(s <= u, f"{name} while on")
        if not (is_cost and is_convex):
            z = model.variable(f"{name} order", len(widths) - 1, translation.steps, lower=0, upper=1, integer=True)
            model.add([s[1:] <= z, z <= s[:-1]], f"{name} order")

    translation.edit(name, add_rows)
    return y


class Costs:
    """The costs of one kind's output: linear or piecewise, and quadratic."""

    def __init__(self, translation: Translation, table: Table, size: str, least: Numbers, most: Numbers):
        self._translation, self._table, self._range = translation, table, (least, most)
        weights = translation.weights["objective"]
        self.piecewise = {name: cumulative(own) for name, own in table.curves("marginal_cost", size).items()}
        self.is_piecewise = np.array([name in self.piecewise for name in table.names], dtype=bool)
        # By component and snapshot. A piecewise cost replaces the linear one.
        self.linear: Numbers = weights * table.series("marginal_cost") * ~self.is_piecewise[:, None]
        self.quadratic: Numbers = weights * table.series("marginal_cost_quadratic")

    def add_quadratic(self, nth: int, output: Quantity) -> None:
        """For a component whose entry has no key for it."""
        if not self.quadratic[nth].any():
            return
        name = self._table.place([self._table.names[nth]], "marginal_cost_quadratic")
        least, most = (limits[nth] for limits in self._range)
        squared = self._translation.add_variable(name, name, np.minimum(least, 0), np.maximum(most, 0))

        def add_cost(model: Editor) -> None:
            model.add(squared.of(model) == in_model(output, model), name)
            model.add_quadratic_cost(squared.of(model), self.quadratic[nth])

        self._translation.edit(name, add_cost)

    def add_piecewise(self, nth: int, output: Quantity, on: Source | None) -> None:
        translation, table, name = self._translation, self._table, self._table.names[nth]
        if name in self.piecewise:
            place = table.place([name], "marginal_cost")
            cost = add_function(translation, place, output, on, self.piecewise[name], True)
            translation.charge(place, cost, translation.weights["objective"])
            translation.report(
                table.kind, name, marginal_cost_piecewise_opt=lambda of: _mean(of(cost), evaluate(output, of))
            )


def _mean(cost: Numbers, output: Numbers) -> Numbers:
    mean: Numbers = np.divide(cost, output, out=np.zeros_like(cost), where=np.abs(output) > 1e-9)
    return mean
