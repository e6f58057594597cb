"""The instruments."""

from __future__ import annotations

import math

from ..common.overlay import AMBER, GREY, Overlay
from .flight import STALL_SPEED, Flight

_TAKE_OFF_SPEED = 1.25 * STALL_SPEED


def draw_hud(overlay: Overlay, flight: Flight, throttle: float) -> None:
    middle = overlay.width / 2
    overlay.plate(middle - 310, 14, 620, 58)
    readings = {
        -255: ("THROTTLE", f"{throttle:.0%}"),
        -170: ("km/h", f"{flight.speed * 3.6:.0f}"),
        -90: ("HEADING", f"{round(flight.heading) % 360:03}°"),
        90: ("HEIGHT m", f"{flight.height:.0f}"),
        175: ("CLIMB m/s", f"{round(flight.velocity[1]):+}"),
        258: ("BANK", f"{abs(flight.bank):.0f}°"),
    }
    for offset, (name, value) in readings.items():
        overlay.text(value, middle + offset, 42, 16, anchor="center")
        overlay.text(name, middle + offset, 23, 9, GREY, anchor="center")
    _draw_horizon(overlay, flight, middle, 43)
    if advice := _advice(flight, throttle):
        overlay.caption(advice, 82)


def _draw_horizon(overlay: Overlay, flight: Flight, x: float, y: float) -> None:
    bank = math.radians(flight.bank)
    across, up = 24 * math.cos(bank), 24 * math.sin(bank)
    level = y - 20 * math.tanh(flight.pitch / 30) * math.cos(bank)
    overlay.line([(x - across, level - up), (x + across, level + up)])
    overlay.line([(x - 16, y), (x - 5, y), (x, y - 5), (x + 5, y), (x + 16, y)], AMBER, 2)


def _advice(flight: Flight, throttle: float) -> str:
    if flight.phase == "crashed":
        return "Crashed. Press R to start again."
    if flight.phase == "airborne":
        return "Too slow: lower the nose, and add power." if flight.speed < STALL_SPEED else ""
    if flight.phase == "landed" and throttle < 0.7:
        return "Landed. Hold Space to brake."
    if flight.speed > _TAKE_OFF_SPEED:
        return "Pull ↓ to lift off."
    return f"Hold W for full throttle, and pull ↓ at {_TAKE_OFF_SPEED * 3.6:.0f} km/h."
