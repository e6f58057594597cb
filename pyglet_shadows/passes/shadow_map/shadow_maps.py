"""A frame of all of a graph's ShadowMapPasses: divide the memory, place the maps, and draw them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...geometry.fitting.map_levels import pressure_for
from ...gpu.device import Device
from ...pipeline.frame import Frame
from .atlas import Atlas
from .fitted_lights import trim
from .memory import Shares, divide
from .served_lights import ServedLights

if TYPE_CHECKING:
    from .shadow_map_pass import ShadowMapPass

_TALL = 1440  # pixels: a window that is taller gets larger maps
_ROOM, _AMPLE = 1.2, 1.6  # the atlas's size, over what lamps with a range take of it now
_FREE_SHARE = 0.25  # of the budget, in which maps that have left the view are always kept
_FEW_SUNS = 2  # that fit in the uniforms


class ShadowMaps:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._atlas: Atlas | None = None
        self._served: dict[ShadowMapPass, ServedLights] = {}
        self._is_sound = True  # False after a frame that raised half way

    def run(self, frame: Frame, passes: Sequence[ShadowMapPass]) -> None:
        self._served = {step: self._served.get(step) or ServedLights(step) for step in passes}
        groups = [group for group in self._served.values() if group.choose(frame)]
        if not groups:
            self.delete()
            return
        instances, device = frame.instances, self._device
        whole = [group for group in groups if not group.step._takes_cut_outs_alone]
        has_glass = bool(whole and instances.is_translucent[instances.casters].any())
        side = min(4096 if frame.size[1] > _TALL else 2048, device.max_texture_size)
        shares = divide(tuple(g.request for g in groups), has_glass, side, device.max_layers)
        atlas = self._atlas_for(shares)
        for group, sizes in zip(groups, shares.sizes, strict=True):
            group.plan(frame, atlas, sizes)
        self._is_sound = False
        self._draw(frame, groups, atlas, shares)
        self._is_sound = True

        frame.shading.uniforms |= atlas.uniforms
        if device.has_texture_gather:
            frame.shading.defines["TEXTURE_GATHER"] = True
        in_uniforms = sum(group.request.suns for group in groups) <= _FEW_SUNS
        for group in groups:
            group.hand_over(frame, in_uniforms)
        frame.shading.map_sources = whole

    def delete(self) -> None:
        if self._atlas:
            self._atlas.delete()
        self._atlas = None

    def _atlas_for(self, shares: Shares) -> Atlas:
        atlas = self._atlas
        is_kept = atlas and self._is_sound and atlas.format == shares.format
        if atlas is None or not is_kept:
            self.delete()
            atlas = self._atlas = Atlas(self._device, shares.format)
        atlas.limit(shares.memory, shares.pages)
        return atlas

    def _draw(self, frame: Frame, groups: list[ServedLights], atlas: Atlas, shares: Shares) -> None:
        suns, lamps = [group.suns for group in groups], [group.lamps for group in groups]
        room = ample = trim(suns, shares.suns) + trim(lamps, shares.lamps)
        wanted = [each for lights in (*suns, *lamps) for each in lights.maps(frame)]
        ranged = [(group.ranged, group.demand) for group in groups if group.demand]
        if ranged:
            pressure = pressure_for([demand for _, demand in ranged], shares.ranged)
            wanted += [each for lights, _ in ranged for each in lights.maps(pressure)]
            area = sum(lights.area for lights, _ in ranged)
            room, ample = room + _ROOM * area, ample + _AMPLE * area
            if 0 < atlas.pages < _FREE_SHARE * shares.pages:
                room, ample = max(room, atlas.pages + 1), max(ample, atlas.pages + 1)
        placed = atlas.arrange(wanted, room, ample)
        drawings = [drawing for group in groups for drawing in group.prepare(frame, placed)]
        for draw in filter(None, drawings):
            draw()
