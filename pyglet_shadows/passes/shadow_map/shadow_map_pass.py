"""Shadow maps (Williams 1978) with percentage-closer filtering (Reeves, Salesin, Cook 1987)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Setting
from ...core.errors import BadValueError
from ...geometry.fitting.cascades import BLEND, KERNEL_SHARE
from ...geometry.fitting.lamp import AHEAD
from ...geometry.fitting.tiles import Budget, Tile
from ...gpu.device import Device
from ...objects.lights import Light
from ...pipeline.base import Pass, ShadowPass
from ...pipeline.frame import Frame
from ...pipeline.shading import light_mask
from .atlas import Atlas, AtlasFormat, Layers
from .casting import Casting
from .explain import PAINTED_VIEWS, SCREEN_VIEWS, ExplainPass
from .plan import Plan, Planner, is_cube, most_tiles

_LOOKUP = Path(__file__).with_name("lookup.glsl")
_FILTERS = ("hard", "bilinear", "crisp", "pcf3", "pcf5")
_MOST_BYTES = 400 * 2**20  # for the suns' maps, and again for the lamps'
_FEW_LAMPS = 4
_ENDLESS = 1e30  # a reach; GLSL 330 does not promise infinities
_NOWHERE = [0.0, 0.0, 0.0, 0.0, -1.0, -1.0, 0.0, _ENDLESS]  # a tile that holds no point


def _offset(name: str, value: Any) -> tuple[float, ...]:
    return tuple(checks.numbers(name, value, (2,)).tolist())


class ShadowMapPass(ShadowPass):
    """Draws depth from each light, and has the eye pass compare with it. It needs no argument.

    Args:
        size: Texels a side. None: 2048, less with many lights and more in a very large window.
        depth_bits: 16, 24 or 32.
        filter: "hard" or "bilinear", with one fetch; "crisp", a narrow and smooth edge; or the
            wider "pcf3" and "pcf5". A light that has a size gets a true penumbra instead.
        polygon_offset: glPolygonOffset's factor and units for the light pass.
        bias: Scales the receiver's bias, which is about a texel's slope and half a texel.
        normal_offset: Moves the lookup along the normal, in texels.
        cascades: The most finer maps that a light may have for what is near the eye.
        distance: Shadows fade out at this distance from the eye, in world units.
        bounds: The low and high corner of the box to fit the maps to, in place of the scene.
        view: A picture that explains the first light's map, in place of the plain one:
            one of `VIEWS`.
        lights: The lights that it serves. None: all that cast shadows.
    """

    VIEWS = (None, "unshadowed", *SCREEN_VIEWS[:2], *PAINTED_VIEWS, *SCREEN_VIEWS[2:])

    depth_bits = Setting(checks.one_of(16, 24, 32))
    filter = Setting(checks.one_of(*_FILTERS))
    polygon_offset = Setting(_offset)
    bias = Setting(checks.number(0))
    normal_offset = Setting(checks.number(0))
    cascades = Setting(checks.integer(0, 8))
    distance = Setting(checks.optional(checks.number(above=0)))
    bounds = Setting(checks.optional(checks.box))
    view = Setting(checks.one_of(*VIEWS))

    def __init__(
        self,
        size: int | None = None,
        *,
        depth_bits: int = 24,
        filter: str = "crisp",
        polygon_offset: tuple[float, float] = (0.1, 2.0),
        bias: float = 1.0,
        normal_offset: float = 0.0,
        cascades: int = 6,
        distance: float | None = None,
        bounds: ArrayLike | None = None,
        view: str | None = None,
        lights: Iterable[Light] | None = None,
    ) -> None:
        super().__init__(lights=lights)
        self._largest = math.inf
        self.size, self.depth_bits, self.filter = size, depth_bits, filter
        self.polygon_offset, self.bias, self.normal_offset = polygon_offset, bias, normal_offset
        self.cascades, self.distance, self.bounds = cascades, distance, bounds
        self.view = view
        self._explainer = ExplainPass()

    def steps(self) -> Sequence[Pass]:
        return (self, self._explainer) if self.view in SCREEN_VIEWS else (self,)

    @property
    def size(self) -> int | None:
        return self._size

    @size.setter
    def size(self, value: int | None) -> None:
        self._size = self._allowed(checks.optional(checks.integer(8))("ShadowMapPass.size", value))

    def check(self, device: Device) -> None:
        self._largest = device.max_texture_size
        self._allowed(self._size)

    def _allowed(self, size: int | None) -> int | None:
        if size and size > self._largest:
            raise BadValueError(
                f"ShadowMapPass.size is {size}, and this GPU allows {self._largest}"
            )
        return size

    def run(self, frame: Frame) -> None:
        served = self.served(frame)
        self._explainer.subject = None
        if not served or self.view == "unshadowed":
            return
        planner = frame.cache.keep("planner", Planner)
        planner.start(frame, self.distance or math.inf, self.bounds)
        for are_suns in (True, False):
            if group := [i for i in served if frame.emitters[i].is_sun == are_suns]:
                self._serve(frame, planner, group, served[0])

    def _budget(self, frame: Frame, group: list[int], has_glass: bool) -> Budget:
        emitters = [frame.emitters[index] for index in group]
        size = self.size
        if size is None:
            maps = sum(6 if is_cube(emitter) or emitter.is_sun else 2 for emitter in emitters)
            size = min(4096 if frame.size[1] > 1440 else 2048, frame.device.max_texture_size)
            while maps * size**2 * (16 if has_glass else 4) > _MOST_BYTES:
                size //= 2
        # Each cascade takes memory and uniforms, and a lamp among many seldom needs one.
        cascades = self.cascades if emitters[0].is_sun or len(group) <= _FEW_LAMPS else 0
        return Budget(size, self.depth_bits, cascades, self.distance or math.inf)

    def _draw_maps(self, frame: Frame, plans: dict[int, Plan], layers: Layers) -> None:
        drawings = []
        for index, plan in plans.items():
            casting = Casting(frame, frame.emitters[index], self.polygon_offset, plan.spread)
            drawings += [layers[index, each.key].prepare(casting, each) for each in plan.tiles]
        for draw in filter(None, drawings):
            draw()

    def _serve(self, frame: Frame, planner: Planner, group: list[int], explained: int) -> None:
        """Draw the maps of some suns, or of some lamps, and hand the eye pass their lookup."""
        instances, emitters = frame.instances, frame.emitters
        is_sun = emitters[group[0]].is_sun
        has_glass = bool(instances.is_translucent[instances.casters].any())
        budget = self._budget(frame, group, has_glass)
        size, plans = budget.size, {index: planner.plan(index, budget) for index in group}
        format = AtlasFormat(size, self.depth_bits, self.filter == "hard", has_glass)
        atlas = frame.cache.keep(("atlas", is_sun), Atlas, format)
        keys = [(index, tile.key) for index, plan in plans.items() for tile in plan.tiles]
        layers = atlas.assign(keys, sum(plan.spare for plan in plans.values()))
        self._draw_maps(frame, plans, layers)
        records, spans = _tile_table(frame, plans, layers)
        every = [plans.get(index, Plan()) for index in range(len(emitters))]
        is_painted = explained in group and self.view in PAINTED_VIEWS
        frame.shading.add(
            _LOOKUP,
            *(("map", "paint") if is_painted else ("map",)),
            defines={
                "OWN_LIGHTS": light_mask(group),
                "OWN_SUNS": is_sun,
                "OWN_CUBES": light_mask(i for i in group if is_cube(emitters[i])),
                "OWN_SOFT": light_mask(i for i in group if emitters[i].size),
                "OWN_SAMPLED": light_mask(i for i in group if emitters[i].share < 1),
                "OWN_TILES": sum(most_tiles(emitters[index], budget) for index in group),
                "OWN_SIZE": float(size),
                "OWN_QUANTUM": 2.0 ** -min(self.depth_bits, 24),
                **{f"OWN_{name.upper()}": name == self.filter for name in _FILTERS},
                "OWN_AHEAD": AHEAD,
                "OWN_BLEND": BLEND,
                "OWN_KERNEL_SHARE": KERNEL_SHARE,
                "OWN_ENDLESS": _ENDLESS / 2,
                "OWN_GLASS": has_glass,
                "OWN_OFFSETS": self.normal_offset > 0,
                "OWN_FADES": self.distance is not None,
                "OWN_EXPLAINED": explained if is_painted else -1,
                **{f"OWN_{view.upper()}": view == self.view for view in PAINTED_VIEWS},
            },
            uniforms={
                **atlas.uniforms,
                "own_tiles": records,
                "own_spans": spans,
                "own_rights": [plan.frame[0] for plan in every],
                "own_ups": [plan.frame[1] for plan in every],
                "own_backs": [plan.frame[2] for plan in every],
                "own_softness": [(e.size, p.spread) for e, p in zip(emitters, every, strict=True)],
                "own_pixel_size": frame.view.pixel_size,
                "own_bias": self.bias,
                "own_normal_offset": self.normal_offset,
                "own_distance": self.distance or 0.0,
            },
        )
        if explained in group:
            tiles = plans[explained].tiles
            indices = [layers[explained, tile.key].index for tile in tiles]
            self._explainer.subject = self.view, tiles, indices, atlas.uniforms["own_depths"]


def _tile_table(
    frame: Frame, plans: dict[int, Plan], layers: Layers
) -> tuple[list[list[float]], list[tuple[int, int, int]]]:
    """`own_tiles` and `own_spans` of tiles.glsl."""

    def record(index: int, tile: Tile | None) -> list[float]:
        if tile is None:
            return _NOWHERE
        scale, offset = tile.scale_and_offset(frame.view.eye)
        return [*scale, layers[index, tile.key].index, *offset, min(tile.reach, _ENDLESS)]

    records: list[list[float]] = []
    spans = [(0, 0, 0)] * len(frame.emitters)
    for index, plan in plans.items():
        spans[index] = len(records), len(records) + len(plan.ordered), plan.ordered_face
        faces = range(6) if is_cube(frame.emitters[index]) else [plan.ordered_face]
        records += [record(index, tile) for tile in plan.ordered]
        records += [record(index, plan.faces.get(face)) for face in faces]
    return records, spans
