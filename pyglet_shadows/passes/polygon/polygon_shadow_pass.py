"""Shadows by polygon clipping (Atherton, Weiler and Greenberg 1978).

Each face is cut into lit and shadowed parts once, on the CPU. A frame only draws the parts.
"""

from __future__ import annotations

from collections.abc import Iterable

from ...geometry.exact import Progress, Split, split_by_light
from ...geometry.exact.polygons import require_shapely
from ...objects.lights import Light
from ...pipeline.frame import Frame
from ..exact_faces import ExactShadowPass
from ..surface_masks.surface_masks import SurfaceMasks
from .split_faces import Parts


class PolygonShadowPass(ExactShadowPass[Split]):
    """Exact, hard shadows for a scene that stands still while the camera moves. Needs shapely.

    A change to the geometry or to a light's place costs seconds, and more than 500,000 triangles
    are refused. Translucent surfaces neither cast nor receive; cut-outs cast through a map.

    Args:
        progress: Called with the share that is done, up to 1, while faces are being cut.
        lights: The lights that it serves. None: all that cast shadows.
    """

    def __init__(
        self, *, progress: Progress | None = None, lights: Iterable[Light] | None = None
    ) -> None:
        require_shapely("PolygonShadowPass")
        super().__init__(progress=progress, lights=lights)

    def run(self, frame: Frame) -> None:
        served = self.served(frame)
        if not served:
            return
        splits = self._results(frame, served, split_by_light)
        masks = SurfaceMasks(frame, len(served), frame.canvas.samples)
        for layer, split in enumerate(splits):
            frame.device.set_target(masks.target(layer))
            frame.device.clear((0, 0, 0, 0), depth=1.0, stencil=0)
            frame.cache.keep(layer, Parts, split).draw(frame, masks.clip_from_eye)
        masks.hand_over({index: layer for layer, index in enumerate(served)})
