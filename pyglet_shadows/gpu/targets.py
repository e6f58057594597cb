"""Framebuffers: ours, made from textures, and what a foreign one offers."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..core.errors import GraphicsError
from .api import generate, get_integer, gl
from .device import Device, Target
from .saved_state import tight_pixels
from .textures import GpuTexture

Attachment = GpuTexture | tuple[GpuTexture, int]  # a texture, or one layer of an array


def target_of(*attachments: Attachment) -> Target:
    """The target that draws into these textures. Its framebuffer lives as long as they do."""
    key = tuple(part if isinstance(part, tuple) else (part, -1) for part in attachments)
    first = key[0][0]
    framebuffers = first.device.framebuffers
    colors = sum(not texture.format.startswith("depth") for texture, _ in key)
    if key not in framebuffers:
        framebuffers[key] = _new_framebuffer(key)
    return Target(framebuffers[key], (0, 0, *first.size), colors)


def _new_framebuffer(attachments: tuple[tuple[GpuTexture, int], ...]) -> int:
    previous = get_integer(gl.GL_DRAW_FRAMEBUFFER_BINDING)
    name = generate(gl.glGenFramebuffers)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, name)
    colors: list[int] = []
    for texture, layer in attachments:
        if "stencil" in texture.format:
            point = gl.GL_DEPTH_STENCIL_ATTACHMENT
        elif "depth" in texture.format:
            point = gl.GL_DEPTH_ATTACHMENT
        else:
            point = gl.GL_COLOR_ATTACHMENT0 + len(colors)
            colors.append(point)
        if layer < 0:
            gl.glFramebufferTexture(gl.GL_FRAMEBUFFER, point, texture.name, 0)
        else:
            gl.glFramebufferTextureLayer(gl.GL_FRAMEBUFFER, point, texture.name, 0, layer)
    buffers = colors or [gl.GL_NONE]
    gl.glDrawBuffers(len(buffers), (gl.GLenum * len(buffers))(*buffers))
    gl.glReadBuffer(buffers[0])
    status = gl.glCheckFramebufferStatus(gl.GL_FRAMEBUFFER)
    gl.glBindFramebuffer(gl.GL_FRAMEBUFFER, previous)
    if status != gl.GL_FRAMEBUFFER_COMPLETE:
        gl.glDeleteFramebuffers(1, gl.GLuint(name))
        parts = ", ".join(f"{texture.format} {texture.size}" for texture, _ in attachments)
        raise GraphicsError(f"this GPU cannot draw into {parts} (status {status:#x})")
    return name


def samples_of(device: Device, target: Target) -> int:
    """The samples a pixel that `target` really has, which a driver may have rounded up."""
    device.set_target(target)
    return max(get_integer(gl.GL_SAMPLES), 1)


def sample_offsets(device: Device, target: Target) -> list[tuple[float, float]]:
    """Where each sample lies, in pixels from its pixel's centre."""
    count = samples_of(device, target)
    if count == 1:
        return [(0.0, 0.0)]
    offsets, position = [], (gl.GLfloat * 2)()
    for sample in range(count):
        gl.glGetMultisamplefv(gl.GL_SAMPLE_POSITION, sample, position)
        offsets.append((position[0] - 0.5, position[1] - 0.5))
    return offsets


def depth_bits_of(device: Device, target: Target) -> int:
    device.set_target(target)
    return bound_depth_bits(target.framebuffer)


def bound_depth_bits(framebuffer: int) -> int:
    point = gl.GL_DEPTH_ATTACHMENT if framebuffer else gl.GL_DEPTH
    value = gl.GLint()
    for parameter in (
        gl.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE,
        gl.GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE,
    ):
        gl.glGetFramebufferAttachmentParameteriv(gl.GL_DRAW_FRAMEBUFFER, point, parameter, value)
        if not value.value:
            break
    return value.value


def read_pixels(device: Device, target: Target) -> NDArray[np.uint8]:
    """(height, width, 4), top row first. This waits for the GPU."""
    device.set_target(target)
    pixels = np.empty((target.rect[3], target.rect[2], 4), np.uint8)
    with tight_pixels("pack"):
        gl.glReadPixels(*target.rect, gl.GL_RGBA, gl.GL_UNSIGNED_BYTE, pixels.ctypes.data)
    return pixels[::-1].copy()


def read_depths(device: Device, target: Target) -> NDArray[np.float32]:
    """(height, width), bottom row first. This waits for the GPU."""
    device.set_target(target)
    depths = np.empty((target.rect[3], target.rect[2]), np.float32)
    with tight_pixels("pack"):
        gl.glReadPixels(*target.rect, gl.GL_DEPTH_COMPONENT, gl.GL_FLOAT, depths.ctypes.data)
    return depths
