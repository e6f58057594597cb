"""A forgiving flight model, in metres and seconds. The nose is +X and the right wing +Z."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..common.shapes import Floats, X, Y, Z, pose

GRAVITY = 9.81
STALL_SPEED, TOP_SPEED = 21.0, 52.0
THRUST = 5.5  # as an acceleration, like every force here
STALL_ANGLE, WING_INCIDENCE = 14.0, 3.0
PARKED_PITCH = 10.0  # with the tail wheel down
PITCH_RATE, ROLL_RATE, YAW_RATE = 28.0, 70.0, 22.0  # degrees a second
SAFE_SINK, SAFE_BANK, SAFE_DIVE = 5.0, 20.0, 10.0
_STEP = 1 / 60


@dataclass
class Inputs:
    """Each in −1..1 or 0..1. Positive is nose up, and to the right."""

    pitch: float = 0.0
    roll: float = 0.0
    yaw: float = 0.0
    throttle: float = 0.0
    brake: float = 0.0


class Flight:
    """An airplane that starts parked, facing east. Its position is between its main wheels.

    Args:
        collides: Whether a point lies inside anything but the level ground at y = 0.
    """

    def __init__(self, start: Floats, collides: Callable[[Floats], bool]) -> None:
        self.position, self.velocity = np.array(start, float), np.zeros(3)
        self.attitude = _turn(Z, PARKED_PITCH)  # its columns: nose, up, right wing
        self.phase = "ready"  # then "airborne", "landed" or "crashed"
        self._collides = collides
        self._stick = np.zeros(3)

    @property
    def speed(self) -> float:
        return float(np.linalg.norm(self.velocity))

    @property
    def height(self) -> float:
        return float(self.position[1])

    @property
    def heading(self) -> float:
        return math.degrees(math.atan2(self.attitude[0, 0], -self.attitude[2, 0])) % 360

    @property
    def pitch(self) -> float:
        return math.degrees(math.asin(np.clip(self.attitude[1, 0], -1, 1)))

    @property
    def bank(self) -> float:
        return math.degrees(math.atan2(-self.attitude[1, 2], self.attitude[1, 1]))

    @property
    def angle_of_attack(self) -> float:
        forward, upward, _ = self.velocity @ self.attitude
        return math.degrees(math.atan2(-upward, forward))

    @property
    def matrix(self) -> Floats:
        matrix = pose(self.position)
        matrix[:3, :3] = self.attitude
        return matrix

    def advance(self, seconds: float, inputs: Inputs) -> None:
        steps = math.ceil(seconds / _STEP)
        for _ in range(steps):
            if self.phase != "crashed":
                self._step(seconds / steps, inputs)

    def _step(self, seconds: float, inputs: Inputs) -> None:
        # Keys are all or nothing, so the stick follows them at the pace of a hand.
        self._stick += ((inputs.pitch, inputs.roll, inputs.yaw) - self._stick) * 8 * seconds
        self.velocity += self._acceleration(inputs.throttle) * seconds
        if self.phase == "airborne":
            self._steer_in_air(seconds)
        elif self.velocity[1] > 0:
            self.phase = "airborne"
        else:
            self._roll_on_wheels(seconds, inputs.brake)
        self.position += self.velocity * seconds
        if self._collides(self.position):
            self._stop_at_ground("crashed")
        elif self.height < 0:
            is_level = abs(self.bank) < SAFE_BANK and self.pitch > -SAFE_DIVE
            is_safe = is_level and self.velocity[1] > -SAFE_SINK
            self._stop_at_ground("landed" if is_safe else "crashed")

    def _acceleration(self, throttle: float) -> Floats:
        nose, _, wing = self.attitude.T
        attack = self.angle_of_attack
        lift = np.interp(  # as a share of the most that the wing gives
            attack, (-40, -STALL_ANGLE, -WING_INCIDENCE, STALL_ANGLE, 40), (-0.3, -0.65, 0, 1, 0.4)
        )
        if self.phase == "landed" and self._stick[0] < 0.5:
            lift *= 0.3  # it stays down until the pilot pulls
        drag = THRUST / TOP_SPEED**2 * (1 + 2 * lift**2) * self.speed + 0.012
        return (
            nose * THRUST * throttle
            + np.cross(wing, self.velocity) * self.speed * lift * GRAVITY / STALL_SPEED**2
            - self.velocity * drag
            - wing * (self.velocity @ wing) * 1.5
            - Y * GRAVITY
        )

    def _steer_in_air(self, seconds: float) -> None:
        pitch, roll, yaw = self._stick * min(self.speed / STALL_SPEED, 1)
        attack, bank = self.angle_of_attack, math.radians(self.bank)
        stalled = attack - np.clip(attack, -STALL_ANGLE + 4, STALL_ANGLE - 2)
        slip = self.velocity @ self.attitude[:, 2] / max(self.speed, 1)
        levelling = 8 * math.sin(bank) * (1 - abs(roll))
        # A bank turns the airplane as if rudder and elevator were well co-ordinated.
        turning = math.degrees(1.3 * GRAVITY * math.sin(bank) / max(self.speed, STALL_SPEED))
        self.attitude = (
            _turn(Y, -turning * math.cos(math.radians(self.pitch)) * seconds)
            @ self.attitude
            @ _turn(Z, (pitch * PITCH_RATE - 5 * stalled) * seconds)
            @ _turn(X, (roll * ROLL_RATE - levelling) * seconds)
            @ _turn(Y, -(yaw * YAW_RATE + 60 * slip) * seconds)
        )

    def _roll_on_wheels(self, seconds: float, brake: float) -> None:
        pull, roll, yaw = self._stick
        speed = max(math.hypot(*self.velocity[::2]) - (0.3 + 6 * brake) * seconds, 0)
        steering = np.clip(yaw + roll, -1, 1) * YAW_RATE * min(speed / 4, 1)
        tail_down = np.clip(max(1.6 - speed / 12, pull), 0, 1)
        pitch = self.pitch + (PARKED_PITCH * tail_down - self.pitch) * 2 * seconds
        facing = _turn(Y, 90 - self.heading - steering * seconds)
        self.attitude = facing @ _turn(X, self.bank * (1 - 8 * seconds)) @ _turn(Z, pitch)
        self.velocity = facing[:, 0] * speed

    def _stop_at_ground(self, phase: str) -> None:
        self.phase = phase
        self.position[1] = max(self.height, 0)
        self.velocity *= (1, 0, 1) if phase == "landed" else 0


def _turn(axis: Floats, degrees: float) -> Floats:
    return pose(turn=degrees, axis=axis)[:3, :3]
