"""The shadow methods, fogs and explaining views that the viewer offers. The first is default."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..core.color import ColorLike
from ..geometry.projections import Floats
from ..passes.blob.blob_shadow_pass import BlobShadowPass
from ..passes.fog.fog_pass import FogPass
from ..passes.planar.planar_shadow_pass import PlanarShadowPass
from ..passes.polygon.polygon_shadow_pass import PolygonShadowPass
from ..passes.scanline.scanline_shadow_pass import ScanlineShadowPass
from ..passes.shadow_map.shadow_map_pass import ShadowMapPass
from ..passes.volumes.shadow_volume_pass import ShadowVolumePass
from ..pipeline.base import Pass


class Method(NamedTuple):
    title: str
    passes: Callable[[Floats], list[Pass]]  # given a point of the ground
    sun_radius: float = 0.0  # in degrees
    is_slow: bool = False  # its first frame can take seconds


METHODS = {
    "map": Method("shadow map", lambda ground: [ShadowMapPass()]),
    "soft": Method("soft shadow map", lambda ground: [ShadowMapPass()], sun_radius=2.5),
    "planar": Method("planar shadows", lambda ground: [PlanarShadowPass(ground)]),
    "volumes": Method("shadow volumes", lambda ground: [ShadowVolumePass()]),
    "blobs": Method("blob shadows", lambda ground: [BlobShadowPass()]),
    "polygons": Method("polygon clipping", lambda ground: [PolygonShadowPass()], is_slow=True),
    "scanline": Method("scan-line shadows", lambda ground: [ScanlineShadowPass()], is_slow=True),
    "none": Method("no shadows", lambda ground: []),
}

FOG_MODES = ["none", "linear", "exp", "exp2", "gaussian"]

SHADINGS = ["phong", "physical"]

VIEWS = [view or "plain" for view in ShadowMapPass.VIEWS]


def fog_for(mode: str, color: ColorLike, distance: float, radius: float) -> FogPass:
    """Fog that veils a model of `radius` at `distance` by about a third."""
    density = {"exp2": 0.65 / distance, "gaussian": 0.4 / distance**2}.get(mode, 0.4 / distance)
    start, end = max(distance - radius, 0.0), distance + 2 * radius
    return FogPass(mode, color=color, density=density, start=start, end=end)
