"""Security-constrained unit commitment: which plants run, step by step, at least cost.

>>> import unitcommitment as uc
>>> result = uc.solve(uc.Instance.example("tiny"))
>>> result.status, result.objective
('optimal', 8200.0)

Steps count from 0 in code, and from 1 in messages and files.
"""

from ._adequacy import Risk, adequacy
from ._algebra import Array, Constraint, Expression
from ._comparison import Comparison, compare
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
from ._explanation import Explanation
from ._instance import Instance
from ._model import Model
from ._native import VERSION as __version__
from ._result import Result, Validation
from ._rules import RuleModel
from ._settings import Options, Progress
from ._simulation import Simulation, SimulationOptions, simulate, simulate_cases
from ._studies import clear_markets, solve
from ._system import System

__all__ = [
    "ArgumentError",
    "Array",
    "Comparison",
    "Constraint",
    "DataWarning",
    "Error",
    "Explanation",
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
    "Risk",
    "Rows",
    "RuleModel",
    "Simulation",
    "SimulationOptions",
    "SolveWarning",
    "SolverError",
    "System",
    "UcWarning",
    "Validation",
    "__version__",
    "adequacy",
    "clear_markets",
    "compare",
    "simulate",
    "simulate_cases",
    "solve",
]
