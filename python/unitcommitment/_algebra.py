"""Linear expressions, arrays of them, and the constraints that comparing them gives."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NoReturn, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _axes, _native
from ._axes import Axis, Key
from ._errors import ArgumentError, ModelError

Operand: TypeAlias = "Expression | Array | ArrayLike | dict[str, float]"
Sense: TypeAlias = Literal["<=", ">=", "=="]
Terms: TypeAlias = tuple[Sequence[int], Sequence[float], float]

_Divisor = TypeVar("_Divisor", float, NDArray[Any])

_NUMBERS = (float, int, np.bool_, Real)
# A sum of two expressions with more terms than this is merged, so that `e = e - 0.1 * e` does not double each time.
_MERGED_FROM = 16
_SHOWN_TERMS = 20


@dataclass(frozen=True, eq=False)
class Constraint:
    """`body <= 0`, `body >= 0` or `body == 0`, for `Model.add`."""

    body: Expression | Array
    sense: Sense

    def __bool__(self) -> NoReturn:
        raise ModelError("a constraint is neither true nor false; write `a <= x <= b` as two, and give each to add()")


class _Linear:
    """What follows from addition and multiplication."""

    __slots__ = ()
    # NumPy and pandas then leave their operators to ours.
    __array_ufunc__ = None
    __pandas_priority__ = 5000

    def _minus(self, other: Any) -> Expression | Array:
        difference: Expression | Array = operator.sub(self, other)
        return difference

    def __le__(self, other: Operand) -> Constraint:
        return Constraint(self._minus(other), "<=")

    def __ge__(self, other: Operand) -> Constraint:
        return Constraint(self._minus(other), ">=")

    def __eq__(self, other: Operand) -> Constraint:  # type: ignore[override]
        return Constraint(self._minus(other), "==")

    def _refuse_comparison(self, other: object) -> NoReturn:
        raise ModelError("a linear constraint has <=, >= or ==")

    __lt__ = __gt__ = __ne__ = _refuse_comparison

    def __bool__(self) -> NoReturn:
        raise ModelError("an expression has no value before a solve; ask Result.value for it")


class Expression(_Linear):
    """A sum of variables times numbers, plus a constant. A variable is an expression of one term."""

    __slots__ = ("_columns", "_count", "_factors", "_model", "constant")

    def __init__(self, model: _native.Model, columns: Sequence[int], factors: Sequence[float], constant: float = 0.0):
        self._model = model
        # A longer sum may share these lists and extend them, which keeps `sum` linear. Ours are the first `_count`.
        self._columns, self._factors, self._count = columns, factors, len(columns)
        self.constant = constant

    def _terms(self) -> Terms:
        return self._columns[: self._count], self._factors[: self._count], self.constant

    def _shifted(self, amount: float) -> Expression:
        shifted = Expression(self._model, self._columns, self._factors, self.constant + amount)
        shifted._count = self._count
        return shifted

    def _plus(self, other: Expression) -> Expression:
        if other._model is not self._model:
            raise ModelError("the variables belong to two models")
        long, short = (self, other) if self._count >= other._count else (other, self)
        columns, factors = long._columns, long._factors
        if type(columns) is not list or type(factors) is not list or len(columns) != long._count:
            columns, factors = list(columns[: long._count]), list(factors[: long._count])
        columns.extend(short._columns[: short._count])
        factors.extend(short._factors[: short._count])
        if short._count > _MERGED_FROM and 4 * short._count > long._count:
            merged = dict.fromkeys(columns, 0.0)
            for column, factor in zip(columns, factors, strict=True):
                merged[column] += factor
            columns, factors = list(merged), list(merged.values())
        return Expression(self._model, columns, factors, self.constant + other.constant)

    def _as_array(self) -> Array:
        items = np.empty((), dtype=object)
        items[()] = self
        return Array(items, ())

    @overload
    def __add__(self, other: float | Expression) -> Expression: ...  # type: ignore[overload-overlap]
    @overload
    def __add__(self, other: Operand) -> Array: ...
    def __add__(self, other: Any) -> Expression | Array:
        if type(other) is Expression:
            return self._plus(other)
        return self._shifted(float(other)) if isinstance(other, _NUMBERS) else self._as_array() + other

    @overload
    def __mul__(self, other: float) -> Expression: ...
    @overload
    def __mul__(self, other: ArrayLike) -> Array: ...
    def __mul__(self, other: Any) -> Expression | Array:
        if isinstance(other, _NUMBERS):
            scale, count = float(other), self._count
            factors = (scale * self._factors[0],) if count == 1 else [scale * own for own in self._factors[:count]]
            return Expression(self._model, self._columns[:count], factors, self.constant and scale * self.constant)
        if isinstance(other, _Linear):
            raise ModelError("a product of variables is not linear")
        return self._as_array().__mul__(other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Expression:
        return self * -1.0

    @overload
    def __sub__(self, other: float | Expression) -> Expression: ...  # type: ignore[overload-overlap]
    @overload
    def __sub__(self, other: Operand) -> Array: ...
    def __sub__(self, other: Any) -> Expression | Array:
        if type(other) is Expression:
            return self._plus(-other)
        return self._shifted(-float(other)) if isinstance(other, _NUMBERS) else self._as_array() - other

    def __rsub__(self, other: float) -> Expression:
        return -self + other

    def __truediv__(self, other: float) -> Expression:
        return self.__mul__(_reciprocal(other))

    def __repr__(self) -> str:
        columns, factors, constant = self._terms()
        shown = self._model.show((columns[:_SHOWN_TERMS], factors[:_SHOWN_TERMS], constant))
        return shown if len(columns) <= _SHOWN_TERMS else f"{shown}, and {len(columns) - _SHOWN_TERMS} more terms"


class Array(_Linear):
    """Expressions along one or more axes. Index an axis by name, position, slice or list.

    Arithmetic broadcasts as NumPy's does. A dictionary or a pandas object is matched to an axis by its names.
    """

    __slots__ = ("_axes", "_items")

    def __init__(self, items: NDArray[Any], axes: tuple[Axis, ...]):
        self._items, self._axes = items, axes

    @property
    def shape(self) -> tuple[int, ...]:
        return self._items.shape

    @property
    def names(self) -> tuple[list[str] | None, ...]:
        """By axis, its names; `None` for steps and other numbers."""
        return tuple(None if axis is None else list(axis) for axis in self._axes)

    @property
    def T(self) -> Array:
        return Array(self._items.T, self._axes[::-1])

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return (self[nth] for nth in range(len(self)))

    def __getitem__(self, keys: Key | tuple[Key, ...]) -> Any:
        """An `Expression` if every axis has a single key, and else an `Array`."""
        try:
            # Loops ask for one unit at one step.
            unit, step = keys if type(keys) is tuple else ()
            if type(step) is int and len(self._axes) == 2:
                return self._items[unit if type(unit) is int else self._axes[0][unit], step]  # type: ignore[index]
        except (ValueError, TypeError, LookupError):
            pass
        return _wrapped(*_axes.select(self._items, self._axes, keys))

    @overload
    def sum(self, axis: None = None) -> Expression: ...
    @overload
    def sum(self, axis: int) -> Any: ...
    def sum(self, axis: int | None = None) -> Any:
        """Over all entries, or along one axis. The sum of no entries is the number 0."""
        if axis is None:
            return self._items.sum()
        axis = _axes.position(None, len(self._axes), axis) % len(self._axes)
        return _wrapped(self._items.sum(axis), self._axes[:axis] + self._axes[axis + 1 :])

    def _combined(self, other: Any, operation: Callable[[Any, Any], Any]) -> Array:
        other = other._as_array() if isinstance(other, Expression) else other
        if not isinstance(other, Array):
            numbers = _axes.aligned(other, self._axes)
            if numbers.dtype.kind not in "biufO":
                raise ArgumentError(f"{other!r} is neither a number nor an expression")
            other = Array(numbers.astype(object), (None,) * numbers.ndim)
        try:
            shape = np.broadcast_shapes(self.shape, other.shape)
        except ValueError:
            raise ArgumentError(f"arrays of the shapes {self.shape} and {other.shape} do not fit") from None
        axes = _axes.broadcast(shape, (self.shape, self._axes), (other.shape, other._axes))
        try:
            if not shape:
                return operation(self._items.item(), float(other._items.item()))  # type: ignore[no-any-return]
            return Array(operation(self._items, other._items), axes)
        except TypeError:
            raise ArgumentError("an operand holds something that is neither a number nor an expression") from None

    def __add__(self, other: Operand) -> Array:
        return self._combined(other, operator.add)

    def __sub__(self, other: Operand) -> Array:
        return self._combined(other, operator.sub)

    def __rsub__(self, other: Operand) -> Array:
        return -self + other

    def __mul__(self, other: ArrayLike | dict[str, float]) -> Array:
        return self._combined(other, operator.mul)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Array:
        return self * -1.0

    def __truediv__(self, other: ArrayLike | dict[str, float]) -> Array:
        return self._combined(other, lambda items, divisors: items * _reciprocal(divisors))

    def __repr__(self) -> str:
        return f"<Array of {' × '.join(map(str, self.shape))} expressions>"


def _wrapped(items: Any, axes: tuple[Axis, ...]) -> Any:
    return Array(items, axes) if axes else items


def _reciprocal(divisor: _Divisor) -> _Divisor:
    if isinstance(divisor, _Linear):
        raise ModelError("dividing by a variable is not linear")
    if np.any(np.asarray(divisor) == 0):
        raise ArgumentError("an expression is divided by zero")
    reciprocal: _Divisor = 1.0 / divisor
    return reciprocal


def terms_of(model: _native.Model, expression: object) -> Terms:
    """An entry of an array may be a plain number, as an empty sum is."""
    if isinstance(expression, _NUMBERS):
        return (), (), float(expression)
    if not isinstance(expression, Expression):
        raise ArgumentError(f"{expression!r} is not one expression")
    if expression._model is not model:
        raise ModelError("the variables belong to another model")
    return expression._terms()
