"""Security-constrained unit commitment: which plants run, step by step, at least cost.

>>> import unitcommitment as uc
>>> result = uc.solve(uc.Instance.example("tiny"))
>>> result.status, result.objective
('optimal', 8200.0)

Steps count from 0 in code, and from 1 in messages and files.
"""

from ._algebra import Array, Constraint, Expression
from ._editor import Rows
from ._errors import (
    ArgumentError,
    DataWarning,
    Error,
    FileError,
    InputError,
    InternalError,
    ModelError,
    NoScheduleError,
    SolverError,
    SolveWarning,
    UcWarning,
)
from ._instance import Instance
from ._model import Model
from ._native import VERSION as __version__
from ._result import Result, Validation
from ._rules import RuleModel
from ._settings import Options, Progress
from ._studies import Simulation, clear_markets, simulate, solve
from ._system import System

__all__ = [
    "ArgumentError",
    "Array",
    "Constraint",
    "DataWarning",
    "Error",
    "Expression",
    "FileError",
    "InputError",
    "Instance",
    "InternalError",
    "Model",
    "ModelError",
    "NoScheduleError",
    "Options",
    "Progress",
    "Result",
    "Rows",
    "RuleModel",
    "Simulation",
    "SolveWarning",
    "SolverError",
    "System",
    "UcWarning",
    "Validation",
    "__version__",
    "clear_markets",
    "simulate",
    "solve",
]
