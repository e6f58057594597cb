"""The lights of one ShadowMapPass, from choosing them to handing the eye pass their lookup."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ...geometry.fitting.lamp import WIDEST_SPOT
from ...geometry.fitting.map_levels import Demand
from ...geometry.fitting.tiles import Budget
from ...objects.emitters import Emitters
from ...pipeline.frame import Frame
from .along_sun import AlongSun
from .atlas import Atlas, Piece
from .casting import Rules
from .depth_map import Drawing
from .explain import PAINTED_VIEWS
from .fitted_lights import FittedLights
from .lookup import LOOKUP, format_defines, setting_defines, setting_uniforms
from .map_records import NOWHERE, ROWS, Records, table_rows, uniform_heads
from .memory import Request, Sizes
from .plan import Planner
from .ranged_lamps import RangedLamps

if TYPE_CHECKING:
    from .shadow_map_pass import ShadowMapPass


class ServedLights:
    """The lookup has the code for each kind of lamp that the pass has ever served.

    Attributes:
        suns, lamps, ranged: The maps of suns, of lamps without a range, and of those with one.
        demand: That of the lamps with a range. None if there are none.
    """

    def __init__(self, step: ShadowMapPass) -> None:
        self.step, self._planner = step, Planner()
        self._atlas: Atlas | None = None
        self._emitters: Emitters | None = None
        self._chosen = b""
        self._sun_axes = AlongSun()
        self._has_soft_lamps = self._has_sharp_lamps = self._has_ranges = False
        self.demand: Demand | None = None

    def choose(self, frame: Frame) -> bool:
        """Sort the frame's lights. Returns whether the pass has anything to do."""
        step, emitters = self.step, frame.emitters
        step._explainer.subject = None
        serves = step.serves(emitters)
        if emitters is not self._emitters or serves.tobytes() != self._chosen:
            self._emitters, self._chosen = emitters, serves.tobytes()
            self._sort(emitters, serves)
        counts = len(self._suns), self._cubes, len(self._lamps) - self._cubes, self._has_ranges
        self.request = Request(step.size, step.memory, step.depth_bits, step.cascades, *counts)
        return step.view != "unshadowed" and (self._has_lamps or bool(self._suns))

    def plan(self, frame: Frame, atlas: Atlas, sizes: Sizes) -> None:
        if atlas is not self._atlas:
            self._atlas, self.ranged = atlas, RangedLamps(atlas)
            self.suns, self.lamps = FittedLights(atlas), FittedLights(atlas)
        step, planner, shines = self.step, self._planner, frame.emitters.shines
        bits, distance = step.depth_bits, step.distance or math.inf
        suns, lamps = ([i for i in each if shines[i]] for each in (self._suns, self._lamps))
        if suns or lamps:
            planner.start(frame, distance, step.bounds)
        self.suns.plan(planner, suns, Budget(sizes.sun, bits, step.cascades, distance))
        cascades = self.request.lamp_cascades
        self.lamps.plan(planner, lamps, Budget(sizes.lamp, bits, cascades, distance))
        self._sizes, self.demand = sizes, None
        self._rules = Rules(step.polygon_offset, step._takes_cut_outs_alone)
        if len(self._ranged):
            budget = Budget(sizes.largest, bits, 0, distance)
            self.demand = self.ranged.demand(frame, self._ranged, budget, step.bounds, self._rules)

    def prepare(self, frame: Frame, placed: set[Piece]) -> Iterator[Drawing | None]:
        yield from self.suns.prepare(frame, self._rules)
        yield from self.lamps.prepare(frame, self._rules)
        if self.demand:
            yield from self.ranged.prepare(placed)

    def serves_any(self, of_suns: bool) -> bool:
        return bool(self._suns) if of_suns else self._has_lamps

    def records(self, frame: Frame, of_suns: bool) -> list[Records]:
        if of_suns:
            return [self.suns.records(frame)]
        return [self.lamps.records(frame), *([self.ranged.records()] if self.demand else [])]

    def hand_over(self, frame: Frame, in_uniforms: bool) -> None:
        """Give the eye pass one lookup for the suns, and one for the lamps."""
        if self._suns:
            softness = {size > 0 for size in frame.emitters.layout.sizes[self._suns].tolist()}
            self._add_lookup(frame, True, in_uniforms, True in softness, False in softness)
        if self._has_lamps:
            self._add_lookup(frame, False, False, self._has_soft_lamps, self._has_sharp_lamps)
        if self.step.view and self._first is not None:
            maps = self.suns.maps_of(self._first) + self.lamps.maps_of(self._first)
            maps += self.ranged.maps_of(self._first) if self.demand else []
            self.step._explainer.subject = self.step.view, maps, self.atlas

    @property
    def atlas(self) -> Atlas:
        assert self._atlas is not None
        return self._atlas

    @property
    def _has_lamps(self) -> bool:
        return self._has_soft_lamps or self._has_sharp_lamps

    def _sort(self, emitters: Emitters, serves: Any) -> None:
        layout = emitters.layout
        self._suns: list[int] = layout.suns[serves[layout.suns]].tolist()
        lamps = layout.lamps[serves[layout.lamps]]
        self._first = min(self._suns[:1] + lamps[:1].tolist(), default=None)
        self._ranged, self._lamps, self._cubes = lamps, [], 0
        if len(lamps):
            is_ranged, is_soft = np.isfinite(layout.ranges[lamps]), layout.sizes[lamps] > 0
            self._ranged, self._lamps = lamps[is_ranged], lamps[~is_ranged].tolist()
            self._cubes = int(np.count_nonzero(layout.angles[self._lamps, 1] > WIDEST_SPOT))
            self._has_ranges |= len(self._ranged) > 0
            self._has_soft_lamps |= bool(is_soft.any())
            self._has_sharp_lamps |= not is_soft.all()

    def _add_lookup(
        self, frame: Frame, of_suns: bool, in_uniforms: bool, is_soft: bool, is_sharp: bool
    ) -> None:
        step, parts, layout = self.step, self.records(frame, of_suns), frame.emitters.layout
        uniforms, rows = setting_uniforms(step, frame), 0
        suns, side = layout.suns.tolist(), self.atlas.format.side
        lone = None if of_suns else frame.shading.lights.lone_lamp
        if in_uniforms := in_uniforms and len(suns) <= 4 * len(self._suns):
            uniforms["own_rows"] = parts[0].tiles or NOWHERE
            uniforms["own_heads"] = uniform_heads(parts[0], suns)
            rows = ROWS * (len(self._suns) + self.request.sun_maps)
        else:
            table = table_rows(parts, len(frame.emitters))
            uniforms["own_first_row"] = frame.shading.lights.add(table)
            if lone is not None:
                uniforms["own_heads"] = uniform_heads(parts[0], [lone], len(frame.emitters))
        is_painted = step.view in PAINTED_VIEWS and self._first is not None
        if is_painted := is_painted and (self._first in self._suns) == of_suns:
            uniforms["own_explained"] = suns.index(self._first) if of_suns else self._first
        if step._takes_cut_outs_alone:
            is_soft, is_sharp = False, True
        defines = {
            **format_defines(self.atlas.format),
            **setting_defines(
                step.filter,
                step.view,
                scales_bias=step.bias != 1,
                offsets=step.normal_offset > 0,
                fades=bool(step.distance),
            ),
            "OWN_SUNS": of_suns,
            "OWN_MULTISAMPLED": frame.canvas.samples > 1,
            "OWN_IN_TABLE": not in_uniforms,
            "OWN_ROWS": rows,
            "OWN_PIECES": not of_suns or self._sizes.sun != side,
            "OWN_SPECIALIZED": lone is not None and self._sizes.lamp == side,  # it has no pieces
            "OWN_HAS_CASCADES": step.cascades > 0,
            "OWN_SOFT": is_soft,
            "OWN_SHARP": is_sharp,
            "OWN_EXPLAINS": is_painted,
            **({"OWN_SPARES_AIR": True} if step._takes_cut_outs_alone else {}),
            **({"OWN_CUT_OUTS": True} if frame.instances.has_cut_out_casters else {}),
        }
        roles = ("map", "paint") if is_painted else ("map",)
        shading, add = frame.shading, frame.shading.add
        if shading.lights.is_lone_sun and shading.sun_from_world is None:
            shading.sun_from_world = self._sun_axes.rotation(frame, self.suns.maps_of(0))
            add = shading.add_isotropic
        add(LOOKUP, *roles, defines=defines, uniforms=uniforms)
