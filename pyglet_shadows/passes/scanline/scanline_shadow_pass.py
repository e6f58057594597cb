"""Shadows by scan lines (Appel 1968; Bouknight and Kelley 1970).

Casters are projected onto receivers once. Each new view is then scanned on the CPU, and the GPU is
handed the finished mask.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geometry.exact import SHADOWED, ProjectedShadows, project_shadows, scan_view
from ...gpu.device import Device
from ...pipeline.frame import Frame
from ..exact_faces import ExactShadowPass, Shadowing
from ..surface_masks.surface_masks import SurfaceMasks


class ScanlineShadowPass(ExactShadowPass[ProjectedShadows]):
    """Hard shadows for still pictures, exact at each pixel's centre and found without the GPU.

    Each new view is scanned anew, and more than 500,000 triangles are refused. Translucent
    surfaces neither cast nor receive; cut-outs cast through a shadow map.

    Args:
        progress: Called with the share that is done, up to 1, while shadows are being projected.
        lights: The lights that it serves. None: all that cast shadows.
    """

    def run(self, frame: Frame) -> None:
        served = self.served(frame)
        if not served:
            return
        shadows = self._results(frame, served, project_shadows)
        masks = SurfaceMasks(frame, len(served), depth_format="depth_component32f")
        frame.cache.keep("scanner", _Scanner, frame.size, shadows).scan(frame, masks)
        masks.hand_over({index: layer for layer, index in enumerate(served)})


class _Scanner:
    """Fills masks of one size, unless they show this view already."""

    def __init__(
        self, device: Device, size: tuple[int, int], shadows: Sequence[Shadowing[ProjectedShadows]]
    ) -> None:
        self._size, self._shadows = size, shadows
        self._scanned: tuple[bytes, ...] = ()

    def scan(self, frame: Frame, masks: SurfaceMasks) -> None:
        matrix, is_culled = masks.clip_from_world, frame.hides_back_faces
        view = matrix.tobytes(), is_culled.tobytes()
        if view == self._scanned:
            return
        scans = [
            scan_view(
                each.result,
                matrix,
                self._size,
                one_sided=is_culled[each.faces.owner],
                seen=each.faces.receives,
                sides=each.sides,
            )
            for each in self._shadows
        ]
        masks.shade.write(np.stack([scan.mask[::-1] == SHADOWED for scan in scans]) * np.uint8(255))
        masks.depth.write(scans[0].depth_buffer()[::-1])
        self._scanned = view
