"""Arrays whose axes may have names, as in `output["coal", 3:6]`."""

import difflib
import operator
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentError, ModelError

Key: TypeAlias = int | str | slice | Sequence[int] | Sequence[str] | NDArray[Any]
# By name, its position. An axis of steps has none.
Axis: TypeAlias = dict[str, int] | None


def axis_of(names: Iterable[str]) -> Axis:
    return {name: position for position, name in enumerate(names)}


def unknown(noun: str, name: object, known: Iterable[str]) -> ArgumentError:
    known = list(known)
    near = difflib.get_close_matches(str(name), known, n=1)
    advice = (
        f'; did you mean "{near[0]}"?' if near else f"; choose from {', '.join(known)}" if 0 < len(known) <= 40 else ""
    )
    return ArgumentError(f'there is no {noun} "{name}"{advice}')


def position(axis: Axis, length: int, key: Any) -> int:
    if isinstance(key, str):
        if axis is None or key not in axis:
            raise unknown("entry", key, axis or ())
        return axis[key]
    try:
        index = operator.index(key)
    except TypeError:
        raise ArgumentError(f"{key!r} is no index; give a name, a position, a slice or a list") from None
    if not -length <= index < length:
        raise ArgumentError(f"there is no position {index} among {length}; they count from 0")
    return index


def select(items: NDArray[Any], axes: tuple[Axis, ...], keys: Key | tuple[Key, ...]) -> tuple[Any, tuple[Axis, ...]]:
    """Each key acts on its own axis, so two lists give a block and not pairs."""
    keys = keys if isinstance(keys, tuple) else (keys,)
    if len(keys) > len(axes):
        raise ArgumentError(f"there are {len(keys)} indices for {len(axes)} axes")
    kept: list[Axis] = []
    chosen: Any = items
    for axis, key in zip(axes, keys, strict=False):
        length = chosen.shape[len(kept)]
        before = (slice(None),) * len(kept)
        if isinstance(key, str) or not (isinstance(key, slice) or hasattr(key, "__iter__")):
            chosen = chosen[(*before, position(axis, length, key))]
            continue
        positions = _positions(axis, length, key)
        chosen = chosen.take(np.array(positions, dtype=np.intp), axis=len(kept))
        names = list(axis or ())
        has_names = axis is not None and len(set(positions)) == len(positions)
        kept.append(axis_of(names[nth] for nth in positions) if has_names else None)
    return chosen, (*kept, *axes[len(keys) :])


def _positions(axis: Axis, length: int, key: Any) -> list[int]:
    if isinstance(key, slice):
        if any(isinstance(end, str) for end in (key.start, key.stop)):
            raise ArgumentError("a slice takes positions; for names, give a list")
        return list(range(length)[key])
    keys = list(key)
    if keys and all(isinstance(own, bool | np.bool_) for own in keys):
        if len(keys) != length:
            raise ArgumentError(f"the mask has {len(keys)} entries, and the axis {length}")
        return [nth for nth, is_kept in enumerate(keys) if is_kept]
    return [position(axis, length, own) % length for own in keys]


def broadcast(shape: tuple[int, ...], *operands: tuple[tuple[int, ...], tuple[Axis, ...]]) -> tuple[Axis, ...]:
    """The axes of a result of this shape. Names that meet must agree, since entries are paired by position."""
    joined: list[Axis] = [None] * len(shape)
    for own_shape, axes in operands:
        for nth in range(-len(axes), 0):
            if axes[nth] is not None and own_shape[nth] == shape[nth]:
                if joined[nth] is not None and joined[nth] != axes[nth]:
                    raise ModelError("two arrays have other names, or another order, along one axis")
                joined[nth] = axes[nth]
    return tuple(joined)


def aligned(numbers: Any, axes: tuple[Axis, ...]) -> NDArray[Any]:
    """As an array. A dictionary, or a pandas object with names, is put in the order of the last axes' names."""
    if isinstance(numbers, dict):
        values, labels = np.array(list(numbers.values())), [list(numbers)]
    else:
        values, labels = np.asarray(numbers), [list(own) for own in getattr(numbers, "axes", ())]
    for nth in range(-min(len(labels), len(axes)), 0):
        given, wanted = axis_of(labels[nth]) or {}, axes[nth]
        if wanted is None and any(own and not own.keys().isdisjoint(given) for own in axes):
            raise ArgumentError("the names would meet an axis of steps; sum over the steps first, or transpose with .T")
        if wanted is not None and any(isinstance(label, str) for label in given):
            missing = [name for name in wanted if name not in given]
            if missing:
                raise ArgumentError(f'there is no value for "{missing[0]}"')
            values = values.take([given[name] for name in wanted], axis=nth)
    return values
