"""Gurobi as a backend. The native module checks each answer, as it does those of HiGHS."""

import functools
import math
import threading
from dataclasses import dataclass
from typing import Any

import gurobipy
from gurobipy import GRB

from . import _native
from ._errors import ArgumentError

_TERMINATIONS = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    GRB.UNBOUNDED: "unbounded",
    GRB.INF_OR_UNBD: "infeasible or unbounded",
    GRB.TIME_LIMIT: "time limit",
    GRB.NODE_LIMIT: "work limit",
    GRB.ITERATION_LIMIT: "work limit",
    GRB.SOLUTION_LIMIT: "work limit",
    GRB.WORK_LIMIT: "work limit",
    GRB.USER_OBJ_LIMIT: "work limit",
    GRB.CUTOFF: "work limit",
    GRB.MEM_LIMIT: "memory limit",
    GRB.INTERRUPTED: "interrupted",
}
_MOST_SEED = 2_000_000_000

# Each environment may take a licence, so there is one, and one thread uses it at a time.
_TURN = threading.RLock()


@functools.cache
def _environment() -> gurobipy.Env:
    return gurobipy.Env(params={"OutputFlag": 0})


@dataclass
class Reply:
    termination: str
    iterations: int
    values: list[float] | None = None
    bound: float | None = None
    duals: tuple[list[float], list[float]] | None = None


class Session:
    """One problem, to be minimised, which may grow between solves."""

    def __init__(self) -> None:
        with _TURN:
            self._model = gurobipy.Model(env=_environment())
        self._variables: list[gurobipy.Var] = []
        # Gurobi's own ranges take a variable each, so a row has a constraint for each finite side.
        self._sides: list[list[gurobipy.Constr]] = []
        # What the environment gives the parameters that the last solve set, which may come from a gurobi.env.
        self._replaced: dict[str, Any] = {}

    def add_columns(self, lower: list[float], upper: list[float], costs: list[float], integers: list[bool]) -> None:
        with _TURN:
            for least, most, cost, is_integer in zip(lower, upper, costs, integers, strict=True):
                self._variables.append(self._model.addVar(least, most, cost, "I" if is_integer else "C"))

    def add_rows(
        self, lower: list[float], upper: list[float], starts: list[int], columns: list[int], factors: list[float]
    ) -> None:
        with _TURN:
            for least, most, first, end in zip(lower, upper, starts, starts[1:], strict=False):
                terms = gurobipy.LinExpr(factors[first:end], [self._variables[own] for own in columns[first:end]])
                sides = [("=", least)] if least == most else [(">", least), ("<", most)]
                finite = [(sense, limit) for sense, limit in sides if math.isfinite(limit)]
                self._sides.append([self._model.addLConstr(terms, sense, limit) for sense, limit in finite])

    def solve(
        self, offset: float, starts: list[tuple[int, float]], limits: dict[str, Any], watch: _native.Watch
    ) -> Reply:
        with _TURN:
            model = self._model
            model.ObjCon = offset
            model.update()
            self._configure(limits)
            if model.IsMIP:
                given = dict(starts)
                model.setAttr(
                    "Start", self._variables, [given.get(own, GRB.UNDEFINED) for own in range(len(self._variables))]
                )
            model.optimize(functools.partial(self._listen, watch))
            return self._reply()

    def _configure(self, limits: dict[str, Any]) -> None:
        model = self._model
        for name, value in [("OutputFlag", 0), *self._replaced.items()]:
            model.setParam(name, value)
        parameters = {
            "MIPGap": limits["gap"],
            "Threads": limits["threads"],
            "Seed": limits["seed"] % _MOST_SEED,
            "TimeLimit": limits["time_limit"],
            "NodeLimit": limits["node_limit"],
            "Presolve": 0 if limits["skips_presolve"] else None,
            "IntFeasTol": 1e-9 if limits["is_strict"] else None,
        }
        wanted = [(name, value) for name, value in parameters.items() if value is not None]
        wanted += [(name, self._raw_value(name, text)) for name, text in limits["raw"]]
        self._replaced = {name: model.getParamInfo(name)[2] for name, _ in wanted}
        for name, value in [("OutputFlag", int(limits["is_verbose"])), *wanted]:
            model.setParam(name, value)

    def _raw_value(self, name: str, text: str) -> Any:
        """Gurobi itself ignores an unknown name, and moves a value into its range."""
        try:
            description: Any = self._model.getParamInfo(name)
        except gurobipy.GurobiError:
            description = None
        if description is None:
            raise ArgumentError(f'Gurobi has no parameter "{name}"')
        _, kind, _, least, most, _ = description
        try:
            value = kind({"true": "1", "false": "0"}.get(text, text))
            if kind is str or least <= value <= most:
                return value
        except ValueError:
            pass
        raise ArgumentError(f'Gurobi\'s parameter "{name}" cannot be {text}')

    def _listen(self, watch: _native.Watch, model: gurobipy.Model, where: int) -> None:
        must_stop = watch.is_interrupted()
        if where == GRB.Callback.MIPSOL:
            watch.report_solution(model.cbGetSolution(self._variables))
        elif where == GRB.Callback.MIP:
            figures = (model.cbGet(own) for own in (GRB.Callback.MIP_OBJBST, GRB.Callback.MIP_OBJBND))
            objective, bound = (own if abs(own) < GRB.INFINITY else None for own in figures)
            must_stop |= watch.report(objective, bound)
        if must_stop:
            model.terminate()

    def _reply(self) -> Reply:
        model = self._model
        reply = Reply(_TERMINATIONS.get(model.Status, "numerical trouble"), int(model.IterCount))
        is_solved = model.Status == GRB.OPTIMAL
        if model.SolCount > 0 and (is_solved or model.IsMIP and model.Status != GRB.UNBOUNDED):
            reply.values = model.getAttr("X", self._variables)
        if model.IsMIP and reply.termination in ("optimal", "time limit", "work limit", "interrupted"):
            bound = getattr(model, "ObjBound", -math.inf)
            reply.bound = bound if abs(bound) < GRB.INFINITY else None
        elif is_solved:
            duals = [sum((side.Pi for side in sides), 0.0) for sides in self._sides]
            reply.duals = (duals, model.getAttr("RC", self._variables))
        return reply
