"""Attributes that check what is assigned to them, and the checks that they use.

A check takes the argument's name and value, and returns the value in its stored form.
"""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable
from numbers import Integral, Real
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from .errors import BadTypeError, BadValueError, UnknownSettingError

LARGEST = 1e17  # of a coordinate: its square must fit a float32
_PACKAGE_PREFIX = __name__.partition(".")[0] + "."

T = TypeVar("T")
Check = Callable[[str, Any], T]


class Setting(Generic[T]):
    """An attribute that is checked on assignment. A refused value leaves the old one."""

    def __init__(self, check: Check[T]) -> None:
        self._check = check

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type) -> Setting[T]: ...
    @overload
    def __get__(self, instance: object, owner: type) -> T: ...
    def __get__(self, instance: object, owner: type) -> Setting[T] | T:
        return self if instance is None else instance.__dict__[self._name]

    def __set__(self, instance: object, value: Any) -> None:
        checked = self._check(f"{type(instance).__name__}.{self._name}", value)
        instance.__dict__[self._name] = checked


class Settings:
    """A base for classes that have Settings. It catches a misspelt one, which would do nothing."""

    def __setattr__(self, name: str, value: object) -> None:
        kind = type(self)
        is_new = name not in vars(self) and not hasattr(kind, name) and name[0] != "_"
        # A user's subclass may call its own attributes what it likes.
        if is_new and kind.__module__.startswith(_PACKAGE_PREFIX):
            known = [key for key in dir(kind) if hasattr(getattr(kind, key), "__set__")]
            for meant in difflib.get_close_matches(name, known, n=1, cutoff=0.75):
                raise UnknownSettingError(f"{kind.__name__} has no {name}: did you mean {meant}?")
        super().__setattr__(name, value)

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in vars(self).items() if name[0] != "_")
        return f"{type(self).__name__}({', '.join(fields)})"


def number(
    least: float = -math.inf,
    most: float = math.inf,
    *,
    above: float = -math.inf,
    below: float = math.inf,
) -> Check[float]:
    """A finite number in `least`..`most`, and strictly between `above` and `below`."""
    bounds = {"at least": least, "at most": most, "above": above, "below": below}
    wanted = " and ".join(f"{word} {at:g}" for word, at in bounds.items() if math.isfinite(at))

    def check(name: str, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise BadTypeError(f"{name} must be a number, not {value!r}")
        result = float(value)
        if not math.isfinite(result):
            raise BadValueError(f"{name} must be finite, not {result}")
        if not (least <= result <= most and above < result < below):
            raise BadValueError(f"{name} must be {wanted}, not {result:g}")
        return result

    return check


def integer(least: int, most: float = math.inf) -> Check[int]:
    """A whole number in `least`..`most`."""
    in_range = number(least, most)

    def check(name: str, value: Any) -> int:
        if not isinstance(value, Integral):
            raise BadTypeError(f"{name} must be a whole number, not {value!r}")
        return int(in_range(name, value))

    return check


def flag(name: str, value: Any) -> bool:
    """True or False."""
    if not isinstance(value, (Integral, np.bool_)):
        raise BadTypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(*options: T) -> Check[T]:
    """One of a few fixed values."""

    def check(name: str, value: Any) -> T:
        if not isinstance(value, (str, Real, type(None))) or value not in options:
            listed = ", ".join(map(repr, options))
            raise BadValueError(f"{name} must be one of {listed}, not {value!r}")
        return options[options.index(value)]

    return check


def instance_of(kind: type[T]) -> Check[T]:
    """An object of one class."""

    def check(name: str, value: Any) -> T:
        if not isinstance(value, kind):
            article = "an" if kind.__name__[0] in "AEIO" else "a"
            raise BadTypeError(f"{name} must be {article} {kind.__name__}, not {value!r}")
        return value

    return check


def optional(check: Check[T]) -> Check[T | None]:
    """None, or what `check` accepts."""
    return lambda name, value: None if value is None else check(name, value)


def _array(name: str, value: Any, shapes: tuple[tuple[int, ...], ...]) -> NDArray[np.float64]:
    try:
        given = np.asarray(value)
    except ValueError:
        given = np.asarray(None)
    if given.dtype.kind not in "iuf":
        raise BadTypeError(f"{name} must be numbers, not {value!r:.80}")
    if given.shape not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise BadValueError(f"{name} must have the shape {wanted}, not {given.shape}")
    return given.astype(np.float64)


def numbers(name: str, value: Any, *shapes: tuple[int, ...]) -> NDArray[np.float64]:
    """A new array of finite numbers that has one of the `shapes`."""
    result = _array(name, value, shapes)
    if not np.isfinite(result).all():
        raise BadValueError(f"{name} must be finite, but holds NaN or infinity")
    return result


def point(name: str, value: Any) -> NDArray[np.float64]:
    """Three finite numbers."""
    result = _array(name, value, ((3,),))
    x, y, z = result.tolist()
    if not (abs(x) < LARGEST and abs(y) < LARGEST and abs(z) < LARGEST):
        numbers(name, result, (3,))  # NaN and infinity have their own message
        raise BadValueError(f"{name} must be smaller than {LARGEST:g}, not {[x, y, z]}")
    return result


def direction(name: str, value: Any) -> NDArray[np.float64]:
    """Three finite numbers that are not all zero. The length is kept."""
    result = point(name, value)
    if not any(result.tolist()):
        raise BadValueError(f"{name} must not be zero")
    return result


def box(name: str, value: Any) -> NDArray[np.float64]:
    """The low and the high corner of a box that is more than a point."""
    low, high = corners = numbers(name, value, (2, 3))
    if (low > high).any() or (low == high).all():
        raise BadValueError(f"{name} must be the low corner and then the high one: {value!r}")
    return corners
