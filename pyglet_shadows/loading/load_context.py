"""What one call of load_scene keeps track of: progress, warnings and its budgets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from ..core import limits

Progress = Callable[[float, str], object]

_DRAWN = "triangles, with every instance counted"


class LoadContext:
    """The state that all the files of one load share."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress_error: Exception | None = None  # the caller's own, not the file's fault
        self._progress = progress
        self._fraction = 0.0
        self._problems: dict[str, None] = {}
        self._ignored: dict[str, None] = {}
        self._spent: Counter[str] = Counter()

    def advance(self, fraction: float, text: str) -> None:
        """Report progress, which never runs backwards."""
        self._fraction = max(self._fraction, fraction)
        if self._progress is None:
            return
        try:
            self._progress(self._fraction, text)
        except Exception as error:
            self.progress_error = error
            raise

    def warn(self, problem: str) -> None:
        self._problems[problem] = None

    def ignore(self, feature: str) -> None:
        """Note that the file uses something which is not drawn."""
        self._ignored[feature] = None

    def warnings(self) -> list[str]:
        """Each problem once, then one line for everything that was ignored."""
        ignored = [f"ignored: {', '.join(self._ignored)}"] if self._ignored else []
        return [*self._problems, *ignored]

    def reserve(
        self, *, triangles: int = 0, drawn: int | None = None, vertices: int = 0, nodes: int = 0
    ) -> None:
        """Refuse geometry that a file announces, if it takes the load past a limit.

        `triangles` counts each mesh once, and `drawn`, where it differs, every instance.
        """
        self._spend(limits.TRIANGLES, triangles, "triangles")
        self._spend(limits.DRAWN_TRIANGLES, triangles if drawn is None else drawn, _DRAWN)
        self._spend(3 * limits.TRIANGLES, vertices, "vertices")
        self._spend(limits.NODES, nodes, "nodes")

    @property
    def drawn_triangles(self) -> int:
        """How many the files have announced so far."""
        return self._spent[_DRAWN]

    def reserve_bytes(self, count: int, what: str) -> None:
        self._spend(limits.UNPACKED_BYTES, count, f"bytes {what}")

    def _spend(self, limit: int, amount: int, what: str) -> None:
        self._spent[what] += max(amount, 0)
        limits.refuse_over(limit, self._spent[what], what)
