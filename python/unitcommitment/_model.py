"""The model of an instance, open to edits."""

from typing import Unpack

from . import _native
from ._editor import Editor
from ._instance import Instance, checked
from ._result import Result, concluded
from ._settings import Options, settings


class Model(Editor):
    """The mixed-integer program of an instance. It is solved as you leave it, by the same fast method.

    `formulation` is "default", "upstream", or three papers' names, as in "ArrCon2000/Gar1962/Matching".
    """

    def __init__(self, instance: Instance, formulation: str = "default"):
        self.instance = checked(instance)
        super().__init__(instance._native, _native.Model(instance._native, formulation))
        for edit in instance._origin.edits if instance._origin else ():
            edit.apply(self)

    def start_from(self, result: Result) -> None:
        """Has the next solve try this result's commitment first."""
        self._native.start_from(result._native)

    def solve(self, **options: Unpack[Options]) -> Result:
        """Solves the model with every flow limit enforced. Ctrl-C ends that with the best schedule so far."""
        if self.instance._origin:
            options.setdefault("prices", "lmp")
        result = concluded(self._native.solve(settings(options)), self.instance, self)
        if self.instance._origin:
            from ._pypsa import require_slack_ceilings

            require_slack_ceilings(self.instance._origin, result, lambda: self, settings(options))
        return result
