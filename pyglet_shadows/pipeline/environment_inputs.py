"""The inputs of environment.glsl."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geometry.spherical import Array, halved_to
from ..gpu.cache import ResourceCache
from ..gpu.device import Device
from ..gpu.textures import LINEAR, GpuTexture, Sampling
from ..objects import panorama
from ..objects.environment import Environment
from ..objects.panorama import Panorama

_LAYOUT = {
    "ENVIRONMENT_LEVELS": float(panorama.LEVELS),
    "ENVIRONMENT_LARGEST": float(panorama.LARGEST_SIDE),
    "ENVIRONMENT_SMALLEST": float(panorama.SMALLEST_SIDE),
}


def environment_defines(environment: Environment) -> dict[str, float]:
    return _LAYOUT | {"SKY": 1} if environment.visible else _LAYOUT


def environment_uniforms(environment: Environment, cache: ResourceCache) -> dict[str, Any]:
    images = environment._panorama
    radiance_from_texel = environment.intensity * environment._radiance_from_texel()
    uniforms = {
        "ambient": radiance_from_texel @ images.mean,
        "environment_floor": (images.patches @ radiance_from_texel.T).min(axis=0),
        "environment_atlas": cache.keep("environment", _atlas, images),
        "environment_from_world": environment._image_from_world(),
        "radiance_from_texel": radiance_from_texel,
    }
    if environment.visible:
        uniforms["environment_sky"] = cache.keep("sky", _sky, images)
    return uniforms


def _atlas(device: Device, images: Panorama) -> GpuTexture:
    return _upload(device, images.atlas, LINEAR)


def _sky(device: Device, images: Panorama) -> GpuTexture:
    image = halved_to(images.sky, device.max_texture_size)
    return _upload(device, image, Sampling("linear", ("repeat", "clamp")))


def _upload(device: Device, image: Array, sampling: Sampling) -> GpuTexture:
    texture = GpuTexture(device, "rgba16f", (image.shape[1], image.shape[0]), sampling)
    texture.write(np.pad(image, ((0, 0), (0, 0), (0, 1))))
    return texture
