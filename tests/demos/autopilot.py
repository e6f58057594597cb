"""A pilot who has only the keyboard: takes off, turns right, and lands on the grass."""

from typing import NamedTuple


class Readings(NamedTuple):
    phase: str
    speed: float
    height: float
    heading: float
    pitch: float
    bank: float

    @classmethod
    def of(cls, flight):
        return cls(*(getattr(flight, name) for name in cls._fields))


def keys_for(now, heading=104):
    """The keys to hold down."""
    if now.phase == "ready":
        return {"W", "DOWN"} if now.speed > 26 else {"W"}
    if now.phase == "landed":
        return {"S", "SPACE"}
    has_turned = now.heading > heading
    pitch = 7 if not has_turned else 0 if now.height > 8 else 3
    bank = 18 if now.height > 3 and not has_turned else 0
    wishes = {
        "S": has_turned and now.speed > 28,
        "W": now.speed < 26,
        "DOWN": now.pitch < pitch - 2,
        "UP": now.pitch > pitch + 3,
        "RIGHT": now.bank < bank - 8,
        "LEFT": now.bank > bank + 8,
    }
    return {key for key, wished in wishes.items() if wished}
