"""An array that tells its owner when items are assigned, so that `node.position[1] = 2` works."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


class LiveArray(np.ndarray):
    """Slices of one are live too. Copies and the results of arithmetic are not."""

    _commit: Callable[[], None] | None = None

    def __getitem__(self, key: Any) -> Any:
        item = super().__getitem__(key)
        if isinstance(item, LiveArray) and np.may_share_memory(item, self):
            item._commit = self._commit
        return item

    def __setitem__(self, key: Any, value: Any) -> None:
        plain = np.asarray(self)
        before = plain.copy()
        plain[key] = value
        try:
            if self._commit:
                self._commit()
        except Exception:
            plain[...] = before
            raise

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array if array.ndim else array[()]

    def __reduce__(self) -> Any:
        return np.asarray(self).__reduce__()

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def live_array(values: ArrayLike, write: Callable[[NDArray[np.float64]], None]) -> LiveArray:
    """A copy of `values`. `write` gets all of it after each assignment, and may refuse it."""
    plain = np.array(values, np.float64)
    live = plain.view(LiveArray)
    live._commit = lambda: write(plain.copy())
    return live
