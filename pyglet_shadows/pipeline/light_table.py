"""The lights as data: the uniforms and the table that lights.glsl reads."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..geometry.view import View
from ..gpu.cache import ResourceCache
from ..gpu.device import Device
from ..gpu.texel_table import WIDTH_BITS, TexelTable, whole_lines
from ..gpu.textures import LINEAR, GpuTexture
from ..objects.emitters import Emitters, Layout
from ..objects.texture import Texture
from .lamp_lists import FARTHEST, INDEX_MASK, SCREEN_TILES, LampLists

_SLIDE_SIDE = 1024
_RECORD = 5  # texels
_SHADOWED, _SUN = 1, 2  # flags in a record

CONSTANTS = {
    "TABLE_WIDTH_BITS": WIDTH_BITS,
    "LAMP_INDEX_MASK": INDEX_MASK,
    "LAMP_GRID_FARTHEST": FARTHEST,
    "LAMP_TILES_ACROSS": SCREEN_TILES[0],
    "LAMP_TILES_UP": SCREEN_TILES[1],
    "LIGHT_RECORD": _RECORD,
    "LIGHT_IS_SHADOWED": _SHADOWED,
    "LIGHT_IS_SUN": _SUN,
}


class LightTable:
    """One for a graph. `start` it in each frame; passes may then `add` rows of their own.

    Only the number of suns is compiled in. The shaders have the code for each kind of lamp that
    the graph has ever had, so lamps of those kinds come and go without compiling anything.

    Attributes:
        lone_lamp: The index of the only lamp, while the graph has never had any other number of
            them, nor one with a range. It is in uniforms, which a software rasteriser reads
            several times as fast.
    """

    def __init__(self, device: Device, cache: ResourceCache) -> None:
        self._cache, self._table, self._lists = cache, TexelTable(device), LampLists()
        self._layout: Layout | None = None
        self.lone_lamp: int | None = None
        self._kinds = {"LAMPS": False, "CONES": False, "PROJECTORS": False}

    def start(self, emitters: Emitters, view: View, is_shadowed: NDArray[np.bool_]) -> None:
        layout = emitters.layout
        if layout is not self._layout:
            is_first = self.lone_lamp is not None or not self._kinds["LAMPS"]
            is_lone = is_first and len(layout.lamps) == 1 and np.isinf(layout.ranges).all()
            self.lone_lamp = int(layout.lamps[0]) if is_lone else None
            self._kinds["LAMPS"] |= len(layout.lamps) > 0
            self._kinds["CONES"] |= bool((layout.angles[:, 0] < np.pi).any())
            self._kinds["PROJECTORS"] |= bool(layout.textures)
            self._slides = tuple(dict.fromkeys(layout.textures.values()))
            self._layout, self._shapes = layout, None
        self._emitters, self._view, self._is_shadowed = emitters, view, is_shadowed
        self._rows: list[NDArray[np.float32]] = []
        self.defines = {"SUNS": len(layout.suns), "TABLE_SUNS": False, **self._kinds, **CONSTANTS}
        self.defines["SPECIALIZED"] = self.lone_lamp is not None
        self.uniforms = self._sun_uniforms()
        self._is_open = self.is_stale = False
        if self._kinds["LAMPS"]:
            self._open()

    @property
    def is_lone_sun(self) -> bool:
        """Whether the shaders have the code for one sun, and for no other light."""
        return self.defines["SUNS"] == 1 and not self._kinds["LAMPS"]

    def add(self, rows: ArrayLike) -> int:
        """Put (..., 4) numbers in the table for this frame. Returns the first one's address."""
        self._open()
        address = self.next_address
        self._rows.append(np.asarray(rows, np.float32).reshape(-1, 4))
        self.is_stale = True
        return address

    @property
    def next_address(self) -> int:
        self._open()
        return whole_lines(len(self._lists.texels)) + sum(map(len, self._rows))

    def list_by_tile(self) -> None:
        """Make the lists that EACH_LIGHT_ALONG walks, once in a frame."""
        if self._is_open and "lamp_tiles" not in self._table_uniforms:
            address = self.add(self._lists.by_tile(self._view, self.next_address))
            self._table_uniforms["lamp_tiles"] = address
            self._table_uniforms["lamp_clip_from_eye"] = self._view.clip_from_eye

    def send(self) -> dict[str, Any]:
        """Upload what was added. Returns the uniforms that read the table."""
        texture = self._table.write(self._lists.texels, np.concatenate(self._rows))
        self.is_stale = False
        return {"light_table": texture, **self._table_uniforms}

    def all_from_table(self) -> dict[str, Any]:
        """The uniforms for a shader that has every kind compiled in, and TABLE_SUNS."""
        self._open()
        self.list_by_tile()
        slides = self._cache.keep("slides", _stack_slides, self._slides)
        return {**self.send(), "loose_lamps": self._loose_lights, "light_slides": slides}

    def _sun_uniforms(self) -> dict[str, Any]:
        emitters, suns = self._emitters, self._emitters.layout.suns.tolist()
        places, radiances = emitters.layout.places, emitters.radiances
        return {
            "sun_places": [[*places[i].tolist(), i] for i in suns] or [0.0] * 4,
            "sun_colors": [[*radiances[i].tolist(), self._is_shadowed[i]] for i in suns]
            or [0.0] * 4,
        }

    def _open(self) -> None:
        """Start this frame's table with the lights. A plain sunlit frame has no table."""
        if self._is_open:
            return
        self._is_open = True
        emitters, view, lists = self._emitters, self._view, self._lists
        lists.update(emitters)
        loose, suns = lists.loose(emitters, view.planes[:4]), len(emitters.layout.suns)
        self._loose_lights = first, count = self.add(loose), len(loose)
        self._table_uniforms = {
            **lists.uniforms(view.eye),
            "loose_lamps": (first + suns, count - suns),
            "light_records": self.add(records := self._records()),
        }
        if self.lone_lamp is not None:
            self._table_uniforms |= {
                "lone_lamp": records[self.lone_lamp],
                "lone_index": self.lone_lamp,
            }
        if self._kinds["PROJECTORS"]:
            slides = self._cache.keep("slides", _stack_slides, self._slides)
            self._table_uniforms["light_slides"] = slides

    def _records(self) -> NDArray[np.float32]:
        """(n, _RECORD, 4), as lights.glsl reads them."""
        layout = self._emitters.layout
        if self._shapes is None:
            self._shapes = _shape_records(layout, self._slides)
        records = self._shapes.copy()
        records[layout.lamps, 0, :3] = layout.places[layout.lamps] - self._view.eye
        records[:, 1, :3] = self._emitters.radiances
        records[:, 1, 3] = self._is_shadowed * _SHADOWED + layout.is_sun * _SUN
        return records


def _shape_records(layout: Layout, slides: tuple[Texture, ...]) -> Any:
    """What depends neither on the eye nor on the colours."""
    records = np.zeros((len(layout.rows), _RECORD, 4), np.float32)
    records[:, 0, :3], records[:, 0, 3] = layout.places, 1 / np.maximum(layout.ranges, 1e-30)
    records[:, 2, :3], records[:, 3, :3] = layout.attenuations, layout.frames[:, 2]
    # a·chord + b goes from 1 to 0 across the rim. The chord between the axis and a ray stays
    # exact in narrow cones, where the cosine does not.
    inner, outer = 2 * np.sin(layout.angles.T / 2)
    width, has_rim = np.maximum(outer - inner, outer * 1e-5), layout.angles[:, 0] < np.pi
    records[:, 3, 3] = np.where(has_rim, -1 / width, 0.0)
    records[:, 2, 3] = np.where(has_rim, outer / width, 1.0)
    records[:, 4, 3] = -1
    for index, texture in layout.textures.items():
        right = layout.frames[index, 0] * 0.5 / np.tan(layout.angles[index, 1])
        records[index, 4] = *right, slides.index(texture)
    return records


def _stack_slides(device: Device, slides: tuple[Texture, ...]) -> GpuTexture:
    """All spots' images in one array, since texture units are few."""
    side = _SLIDE_SIDE if slides else 1
    layers = [slide._resized(side)._pixels() for slide in slides] or [np.zeros(4, np.uint8)]
    stack = GpuTexture(
        device, "srgb8_alpha8", (side, side), LINEAR._replace(mipmaps=True), len(layers)
    )
    stack.write(np.stack(layers))
    return stack
