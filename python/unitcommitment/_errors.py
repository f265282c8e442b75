"""One family of exceptions, and one of warnings."""

import numbers
import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class Error(Exception):
    """What every exception of this package is."""


class InputError(Error, ValueError):
    """A file, a dictionary or a network is unsound. The message lists each fault with its place."""


class FileError(Error, OSError):
    """A file could not be read, written or fetched."""


class ArgumentError(Error, ValueError):
    """An argument is out of range, or names something that does not exist."""


class ModelError(Error):
    """An expression or an edit is not possible. The model is as it was."""


class NoScheduleError(Error):
    """A schedule was needed, and there is none. The message says why."""


class SolverError(Error):
    """The solver failed, or refused the model."""


class InternalError(Error):
    """A fault in this package."""


class UcWarning(UserWarning):
    """What every warning of this package is."""


class DataWarning(UcWarning):
    """Something in the data was ignored, assumed or changed."""


class SolveWarning(UcWarning):
    """Something went wrong in a solve, which went on or kept its schedule."""


def warn(category: type[UcWarning], messages: Iterable[str]) -> None:
    """The warnings point at the caller's line, however deep in the package they arise."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "unitcommitment":
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, category, stacklevel=level)


def whole_number(name: str, value: object) -> int:
    if isinstance(value, numbers.Integral) and 0 <= int(value) < 2**32:
        return int(value)
    raise ArgumentError(f"{name} is {value!r}, but must be a whole number, from 0 to {2**32 - 1}")


def optional_whole_number(name: str, value: object) -> int | None:
    return None if value is None else whole_number(name, value)
