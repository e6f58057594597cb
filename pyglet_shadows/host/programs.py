"""What is known of the game's shader programs."""

from __future__ import annotations

from ..gpu.device import Device
from ..gpu.game_programs import LIBRARY_PREFIX, Uniform, have_changed, linked_programs, uniforms_of


class Programs:
    """Their own uniforms, listed once. `forget` makes up for numbers that the driver uses again."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._uniforms: dict[int, list[Uniform]] = {}
        self._linked: list[int] | None = None

    def uniforms(self, program: int) -> list[Uniform]:
        if program not in self._uniforms:
            every = uniforms_of(program) if program else []
            self._uniforms[program] = [u for u in every if not u.name.startswith(LIBRARY_PREFIX)]
        return self._uniforms[program]

    def all(self) -> list[int]:
        """Every program but the graph's own."""
        if self._linked is None or have_changed(self._linked):
            self.forget()
            self._linked = linked_programs()
        ours = self._device.program_names
        return [program for program in self._linked if program not in ours]

    def forget(self) -> None:
        self._uniforms.clear()
        self._linked = None
