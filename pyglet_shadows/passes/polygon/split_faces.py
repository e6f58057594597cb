"""The lit and shadowed parts of a scene's faces, on the GPU."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...geometry.exact import Split
from ...geometry.exact.grazing import BACK, FRONT
from ...geometry.projections import Floats
from ...gpu.buffers import Geometry, Ranges
from ...gpu.device import Device, Shader
from ...gpu.raster import RasterState
from ...pipeline.frame import Frame
from ..exact_faces import Shadowing

_HERE = Path(__file__).parent
_SHADER = Shader(_HERE / "parts.vert", _HERE / "parts.frag")

# Parts meet in T-junctions, where a rasteriser leaves pinholes. A second copy, a little aside (in
# pixels) and a little behind (a polygon offset), has its holes elsewhere and shows through them.
_COPIES = (((0.0, 0.0), None), ((0.05, 0.031), (0.25, 4.0)))


class Parts:
    """Triangles in the order of their instances, each with 1 − S for its front and its back."""

    def __init__(self, device: Device, shadowing: Shadowing[Split]) -> None:
        faces, split = shadowing.faces, shadowing.result
        face = np.concatenate([split.lit_faces, split.shadowed_faces])
        order = np.argsort(face, kind="stable")
        order = order[faces.receives[face[order]]]
        corners = np.concatenate([split.lit, split.shadowed])[order].reshape(-1, 3)
        # Two floats to a coordinate, so that a vast ground is still exact under the camera.
        vertices = np.empty((len(corners), 8), np.float32)
        vertices[:, :3] = corners
        vertices[:, 3:6] = corners - vertices[:, :3]
        is_averted = shadowing.sides[face[order], None] == (BACK, FRONT)
        vertices[:, 6:] = np.repeat(is_averted | (order >= len(split.lit))[:, None], 3, axis=0)
        self._counts = 3 * np.bincount(faces.owner[face[order]], minlength=faces.instance_count)
        self._firsts = np.cumsum(self._counts) - self._counts
        self._geometry = Geometry(device, ((3, "float"), (3, "float"), (2, "float")))
        self._geometry.vertices.replace(vertices)
        self._geometry.indices.replace(np.arange(len(vertices), dtype=np.uint32))

    def draw(self, frame: Frame, clip_from_eye: Floats) -> None:
        """Draw their depth and shade into the current target."""
        device, view = frame.device, frame.view
        shown = frame.in_view[self._counts[frame.in_view] > 0]
        firsts, counts = self._firsts[shown], self._counts[shown]
        is_culled = frame.hides_back_faces[shown]
        eye = view.eye.astype(np.float32)
        device.program(_SHADER, {})
        device.set_uniforms(
            {"clip_from_eye": clip_from_eye, "eye_coarse": eye, "eye_fine": view.eye - eye}
        )
        for shift, offset in _COPIES:
            device.set_uniforms({"shift": 2 * np.divide(shift, frame.size)})
            for cull, group in (("back", is_culled), (None, ~is_culled)):
                device.set_state(RasterState("less", cull=cull, polygon_offset=offset))
                self._geometry.draw("triangles", Ranges(firsts[group], counts[group]))

    def delete(self) -> None:
        self._geometry.delete()
