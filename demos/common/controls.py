"""Values that keys change."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any


class Control:
    """A row of the panel. `press` and `hold` return whether the value has changed."""

    text = ""

    def __init__(self, keys: str, label: str) -> None:
        self.keys, self.label = keys.split(), label

    def press(self, backwards: bool) -> bool:
        return False

    def hold(self, held: Set[str], seconds: float) -> bool:
        return False


class Action(Control):
    """Calls a function."""

    def __init__(self, key: str, label: str, act: Callable[[], None]) -> None:
        super().__init__(key, label)
        self._act = act

    def press(self, backwards: bool) -> bool:
        self._act()
        return True


class Choice(Control):
    """Steps through options, and back with Shift. A mapping gives them names."""

    def __init__(self, key: str, label: str, options: Mapping[str, Any] | Iterable[Any]) -> None:
        super().__init__(key, label)
        if not isinstance(options, Mapping):
            options = {_name_of(option): option for option in options}
        self.options = dict(options)
        self.text = next(iter(self.options))

    @property
    def value(self) -> Any:
        return self.options[self.text]

    def press(self, backwards: bool) -> bool:
        names = list(self.options)
        self.text = names[(names.index(self.text) + (-1 if backwards else 1)) % len(names)]
        return True


class Axis(Control):
    """−1 while the first key is held, +1 while the last one is, and otherwise 0."""

    value = 0.0

    def hold(self, held: Set[str], seconds: float) -> bool:
        self.value = self._direction(held)
        return False

    def _direction(self, held: Set[str]) -> float:
        return sum(-1.0 if key != self.keys[-1] else 1.0 for key in self.keys if key in held)


class Dial(Axis):
    """A number that two keys turn down and up, through all of `span` in `seconds`."""

    def __init__(
        self,
        keys: str,
        label: str,
        value: float,
        span: tuple[float, float],
        form: str = "{:.2f}",
        *,
        seconds: float = 3.0,
        wraps: bool = False,
    ) -> None:
        super().__init__(keys, label)
        self.value, self._span, self._form = value, span, form
        self._seconds, self._wraps = seconds, wraps

    @classmethod
    def bearing(cls, keys: str, label: str, degrees: float) -> Dial:
        return cls(keys, label, degrees, (0, 360), "{:.0f}°", seconds=6, wraps=True)

    @property
    def text(self) -> str:  # type: ignore[override]
        return self._form.format(self.value)

    def hold(self, held: Set[str], seconds: float) -> bool:
        (low, high), before = self._span, self.value
        turned = before + self._direction(held) * (high - low) * seconds / self._seconds
        if turned != before:
            wrapped = low + (turned - low) % (high - low)
            self.value = wrapped if self._wraps else min(max(turned, low), high)
        return self.value != before


def _name_of(option: Any) -> str:
    if isinstance(option, bool):
        return "on" if option else "off"
    return str(option)
