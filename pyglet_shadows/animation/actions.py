"""Clips as they are played: their clocks, and the cross-fades between them."""

from __future__ import annotations

from collections.abc import Callable

from ..core import checks

_MOST_MIXED = 8  # a game that starts a fade in every frame must not pile up actions

_finite = checks.number()
_fraction = checks.number(0, 1)


class Action:
    """One playing of a clip, as `Node.play` returns it. What is assigned shows in the next frame.

    Attributes:
        time: Seconds into the clip. Beyond its ends it wraps if the action loops, or else stops.
        speed: Seconds of the clip for each second of `advance`. 0 pauses, and below 0 rewinds.
        weight: From 0, the rest pose, to 1, the clip's.
    """

    __slots__ = ("_clip", "_duration", "_loop", "_mixer", "_share", "_speed", "_time", "_weight")

    def __init__(self, clip: str, duration: float, loop: bool, speed: float) -> None:
        self._clip, self._duration, self._loop, self._speed = clip, duration, loop, speed
        self._time = duration if speed < 0 and not loop else 0.0
        self._weight = 1.0
        self._share = 1.0  # its part in the pose that is being faded out
        self._mixer: Mixer | None = None

    @property
    def clip(self) -> str:
        """The clip's name."""
        return self._clip

    @property
    def duration(self) -> float:
        """The time of the clip's last keyframe, in seconds."""
        return self._duration

    @property
    def is_finished(self) -> bool:
        """Whether it has run out without a loop, or was stopped, replaced or removed."""
        end = 0.0 if self._speed < 0 else self._duration
        return self._mixer is None or (not self._loop and self._time == end)

    @property
    def time(self) -> float:
        return self._time

    @time.setter
    def time(self, value: float) -> None:
        time = _finite("Action.time", value)
        self._time = time if 0 <= time <= self._duration else self._within_clip(time)
        self._note_change()

    @property
    def speed(self) -> float:
        return self._speed

    @speed.setter
    def speed(self, value: float) -> None:
        self._speed = check_speed("Action.speed", value)

    @property
    def weight(self) -> float:
        return self._weight

    @weight.setter
    def weight(self, value: float) -> None:
        self._weight = _fraction("Action.weight", value)
        self._note_change()

    def __repr__(self) -> str:
        return f"Action({self._clip!r}, time={self._time:g} of {self._duration:g})"

    def _within_clip(self, time: float) -> float:
        if self._loop and self._duration:
            return time % self._duration
        return min(max(time, 0.0), self._duration)

    def _note_change(self) -> None:
        if self._mixer is not None:
            self._mixer.note_change()


check_speed = checks.number(-checks.LARGEST, checks.LARGEST)
check_seconds = checks.number(0, checks.LARGEST)


class Mixer:
    """One model's actions: the newest last, and before it those that it is taking over from."""

    def __init__(self, note_change: Callable[[], object]) -> None:
        self.actions: list[Action] = []
        self.note_change = note_change
        self._faded, self._fade = 0.0, 0.0  # seconds

    def start(self, action: Action, fade: float) -> None:
        """Fade from the pose as it stands, even in the middle of another fade."""
        for earlier, share in zip(self.actions, self._shares(), strict=True):
            earlier._share = share if fade else 0.0
        total = sum(earlier._share for earlier in self.actions)
        ranked = sorted(self.actions, key=lambda earlier: -earlier._share)
        self._keep([earlier for earlier in ranked[: _MOST_MIXED - 1] if earlier._share])
        kept = sum(earlier._share for earlier in self.actions)
        for earlier in self.actions:
            earlier._share *= total / kept
        self.actions.append(action)
        action._mixer, self._faded, self._fade = self, 0.0, fade
        self.note_change()

    def clear(self) -> None:
        self._keep([])
        self._fade = 0.0

    def advance(self, dt: float) -> bool:
        """Move the clocks on, and return whether that may change the pose."""
        has_moved = False
        for action in self.actions:
            if step := dt * action._speed:
                time = action._within_clip(action._time + step)
                has_moved |= time != action._time
                action._time = time
        if self._fade and dt:
            self._faded += dt
            if self._faded >= self._fade:
                self._keep(self.actions[-1:])
                self._fade = 0.0
            return True
        return has_moved

    def layers(self) -> list[tuple[str, float, float]]:
        """Each action's clip, time and part in the pose. The rest pose has what is left over."""
        return [
            (action._clip, action._time, share * action._weight)
            for action, share in zip(self.actions, self._shares(), strict=True)
        ]

    def _shares(self) -> list[float]:
        if not self._fade:
            return [1.0] * len(self.actions)
        done = self._faded / self._fade
        return [*(action._share * (1 - done) for action in self.actions[:-1]), done]

    def _keep(self, actions: list[Action]) -> None:
        for action in self.actions:
            action._mixer = action._mixer if action in actions else None
        self.actions = actions
