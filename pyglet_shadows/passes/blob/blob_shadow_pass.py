"""Blob shadows: a soft spot under each thing, which tells where it stands and how high.

Each is a decal, laid on the depth buffer from a box around it (Persson 2011, "Volume decals").
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core import checks
from ...core.checks import Setting
from ...core.errors import BadTypeError
from ...geometry.blobs import Bodies, turned_with
from ...geometry.boxes import Boxes
from ...geometry.projections import Floats, unit
from ...gpu.device import Device, Shader
from ...gpu.glsl import Snippet
from ...gpu.raster import RasterState
from ...gpu.targets import target_of
from ...gpu.textures import GpuTexture, Sampling, Table
from ...objects.lights import Light
from ...objects.texture import Texture
from ...objects.texture import texture as check_texture
from ...pipeline.base import ShadowPass
from ...pipeline.frame import Frame
from ...pipeline.painter import Technique
from ...scene.instances import Indices
from ...scene.names import unknown_node
from ..surface_masks.surface_masks import SurfaceMasks, receiver_boxes
from .casters import Casters

_HERE = Path(__file__).parent
_SHADER = Shader(_HERE / "blob.vert", _HERE / "blob.frag")
_OWNER = Snippet(_HERE / "owner.glsl", "blob_", "vertex")

# The far sides of a box show wherever the eye is. The darkest of overlapping blobs holds.
_DECAL = RasterState(depth_clamp=True, cull="front", blend=("one", "one"), blend_equation="max")
_BOX_VERTICES = 36
_USUAL_REACH = 12  # times a node's largest half size
_LEAST_HALF = 0.05  # likewise: a card that stands on its edge still has a blob


def _node_names(name: str, value: Any) -> list[Hashable]:
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable):
        raise BadTypeError(f"{name} must be a list of node names, not {value!r:.80}")
    names = list(value)
    for each in names:
        if not isinstance(each, Hashable):
            raise BadTypeError(f"each of {name} must be a node's name, not {each!r:.80}")
    return names


class BlobShadowPass(ShadowPass):
    """A soft spot on whatever is under each node, which grows and fades as the node rises.

    Args:
        nodes: Their names. A parent has one blob for all its descendants. None: each node that
            casts, unless it spans the scene or lies flat on its bottom, as a ground does.
        texture: The blob seen from above, with the node's x to the right. Its alpha is the
            shadow, or its darkness if it has no alpha. None: a soft ellipse.
        size: The blob's width on the ground, over its node's.
        opacity: The share of the light that it takes away at its darkest.
        reach: The height at which it has faded away, in world units. None: 6 times a node's size.
        growth: The share by which it has widened at that height.
        up: Blobs fall the other way.
        follow_lights: Blobs fall along each light's rays instead.
        lights: The lights that it serves. None: all that cast shadows.
    """

    nodes = Setting(checks.optional(_node_names))
    texture = Setting(checks.optional(check_texture))
    size = Setting(checks.number(above=0))
    opacity = Setting(checks.number(0, 1))
    reach = Setting(checks.optional(checks.number(above=0)))
    growth = Setting(checks.number(0))
    up = Setting(checks.direction)
    follow_lights = Setting(checks.flag)

    def __init__(
        self,
        nodes: Iterable[Hashable] | None = None,
        *,
        texture: Any = None,
        size: float = 1.8,
        opacity: float = 0.85,
        reach: float | None = None,
        growth: float = 1.0,
        up: ArrayLike = (0.0, 1.0, 0.0),
        follow_lights: bool = False,
        lights: Iterable[Light] | None = None,
    ) -> None:
        super().__init__(lights=lights)
        self.nodes, self.texture = nodes, texture
        self.size, self.opacity, self.reach, self.growth = size, opacity, reach, growth
        self.up, self.follow_lights = up, follow_lights
        self._found: set[Hashable] = set()

    def run(self, frame: Frame) -> None:
        served, names = self.served(frame), self._names(frame)
        if not (served and len(frame.instances)):
            return
        up = unit(checks.direction("BlobShadowPass.up", self.up))
        casters = frame.cache.keep("casters", Casters)
        casters.update(frame.painter, names, up)
        if self.follow_lights:
            sources = [frame.emitters[index].place for index in served]
            layer_of = {index: layer for layer, index in enumerate(served)}
        else:
            sources, layer_of = [np.append(up, 0.0)], dict.fromkeys(served, 0)

        masks = SurfaceMasks(frame, len(sources))
        uniforms = {
            "surface_owners": _draw_owners(frame, masks, casters),
            "depths": masks.depth,
            "clip_from_eye": masks.clip_from_eye,
            "eye_from_clip": np.linalg.inv(masks.clip_from_eye),
        }
        instances, receivers = frame.instances, receiver_boxes(frame)
        everyone = casters.now(instances, instances.casts)
        for layer, source in enumerate(sources):
            casts = instances.blocking(source)
            if not self.follow_lights:  # all lamps share these blobs
                for index in served:
                    casts = casts & instances.blocking(frame.emitters[index].place)
            nodes, bodies = everyone if casts is instances.casts else casters.now(instances, casts)
            frame.device.set_target(target_of((masks.shade, layer)))
            frame.device.clear((0, 0, 0, 0))
            if len(nodes) and receivers.size:
                table = self._table(frame, nodes, bodies, source, receivers)
                self._draw_blobs(frame, table, uniforms)
        masks.hand_over(layer_of)

    def _names(self, frame: Frame) -> tuple[Hashable, ...] | None:
        """A name that the scene never had is a mistake; one that has left it is not."""
        if self.nodes is None:
            return None
        rows, names = frame.instances.hierarchy.rows, tuple(self.nodes)
        for name in set(names) - self._found:
            if name not in rows:
                raise unknown_node(name, rows)
        self._found = set(names)
        return names

    def _table(
        self, frame: Frame, nodes: Indices, bodies: Bodies, source: Floats, receivers: Boxes
    ) -> Floats:
        """(n, 5, 4) as blob.glsl reads it, for blobs that fall away from a homogeneous point."""
        middles, _ = bodies.extents(np.tile(np.eye(3), (len(nodes), 1, 1)))
        rays = middles * source[3] - source[:3]
        rays[~rays.any(axis=1)] = -self.up  # a node that holds the lamp
        distances = np.linalg.norm(rays, axis=1)
        rays /= distances[:, None]
        axes = turned_with(frame.instances.hierarchy.world[nodes, :3, :3], rays)
        centers, halves = bodies.extents(axes)
        largest = halves.max(axis=1)
        halves = np.maximum(halves, _LEAST_HALF * largest[:, None])
        foot = halves[:, 2]
        reach = np.full(len(nodes), self.reach) if self.reach else _USUAL_REACH * largest
        spread = self.growth / np.maximum(reach, 1e-30) + source[3] / distances

        low, high = receivers.bounds()
        last = np.maximum((low - centers) * rays, (high - centers) * rays).sum(axis=1)
        end = np.minimum(foot + reach, last + foot)
        table = np.zeros((len(nodes), 5, 4))
        table[:, 0, :3], table[:, 0, 3] = centers - frame.view.eye, nodes
        table[:, 1:4, :3], table[:, 1:4, 3] = axes, halves * (self.size, self.size, 1)
        table[:, 4, :3] = np.column_stack([reach, spread, end])
        return table[(end > 0) & (largest > 0)]

    def _draw_blobs(self, frame: Frame, table: Floats, uniforms: dict[str, Any]) -> None:
        if not len(table):
            return
        device, view = frame.device, frame.view
        blobs = frame.cache.keep("blobs", Table)
        blobs.write(table)
        if self.texture:
            depth = (0, 0, 0, 1) if view.is_orthographic else (*view.forward, 0)
            uniforms = {
                **uniforms,
                "picture": frame.cache.keep("picture", _upload_density, self.texture),
                "picture_from_uv": self.texture.transform,
                "pixel_width": np.multiply(depth, view.pixel_size),
            }
        device.program(_SHADER, {"PICTURE": self.texture is not None})
        device.set_uniforms({**uniforms, "blobs": blobs, "opacity": self.opacity})
        device.set_state(_DECAL)
        device.draw_generated(_BOX_VERTICES * len(table))


def _draw_owners(frame: Frame, masks: SurfaceMasks, casters: Casters) -> GpuTexture:
    """Fill the masks' depth. Returns, for each pixel, the node whose blob must spare it."""
    owners = frame.cache.keep("owners", GpuTexture, "r32f", frame.size)
    frame.device.set_target(target_of(owners, masks.depth))
    frame.device.clear((-1, 0, 0, 0), depth=1.0, stencil=0)
    uniforms = {**frame.shading.uniforms, "owners": casters.owners}
    masks.draw_depth(
        Technique(_HERE / "owner.frag", uniforms=uniforms, snippets=(_OWNER,), shades=True)
    )
    return owners


def _upload_density(device: Device, texture: Texture) -> GpuTexture:
    pixels = texture._pixels()
    density = pixels[..., 3] if texture._has_alpha else 255 - pixels[..., :3].mean(axis=2)
    # Where it is shown whole, repeating would bleed each edge into the opposite one.
    wrap = ("clamp", "clamp") if np.array_equal(texture.transform, np.eye(3)) else texture.wrap
    sampling = Sampling(texture.filter, wrap, texture.mipmaps)
    uploaded = GpuTexture(device, "r8", texture.image.size, sampling)
    uploaded.write(density.astype(np.uint8))
    return uploaded
