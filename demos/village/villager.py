"""The character: a skinned mesh that faces +z, with the clips "stand", "walk" and "run"."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import trimesh
from trimesh import Trimesh

from pyglet_shadows import load_scene

from ..common.shapes import Floats, Y, ball, joined, lathe, rod
from . import gltf
from .gltf import Clip, Joint

SPEEDS = {"stand": 0.0, "walk": 1.9, "run": 4.6}  # at which the feet keep to the ground

_SKIN, _COAT, _CLOTH, _LEATHER = "#e8b48e", "#b5392c", "#44506b", "#4d3423"
_SIDES = {"left": 1, "right": -1}
_JOINTS = {"hips": Joint(None, (0, 0.92, 0)), "chest": Joint("hips", (0, 1.1, 0))}
_JOINTS["head"] = Joint("chest", (0, 1.42, 0))
for _side, _x in _SIDES.items():
    _JOINTS |= {
        f"{_side} thigh": Joint("hips", (0.09 * _x, 0.88, 0)),
        f"{_side} shin": Joint(f"{_side} thigh", (0.09 * _x, 0.48, 0)),
        f"{_side} arm": Joint("chest", (0.225 * _x, 1.35, 0)),
        f"{_side} forearm": Joint(f"{_side} arm", (0.225 * _x, 1.08, 0)),
        f"{_side} hand": Joint(f"{_side} forearm", (0.225 * _x, 0.82, 0)),
    }


def villager() -> trimesh.Scene:
    parts = _parts()
    weights = np.vstack([_weights(*part) for part in parts])
    clips = {"stand": _gait(3.0, 0), "walk": _gait(0.9, 28), "run": _gait(0.62, 48)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "villager.gltf")
        gltf.write(path, joined(*(mesh for mesh, *_ in parts)), weights, _JOINTS, clips)
        return load_scene(path)


def torch() -> trimesh.Scene:
    """It points along +z. Its nodes are "handle" and "flame"."""
    scene = trimesh.Scene()
    handle = rod((0, 0, -0.12), (0, 0, 0.42), 0.016, _LEATHER, 6)
    scene.add_geometry(handle, "handle")
    flame = lathe([(0, -0.13), (0.05, -0.08), (0.06, -0.02), (0.03, 0.07), (0, 0.17)], "#ffffff", 8)
    scene.add_geometry(flame, "flame", transform=_upright_at((0, 0, 0.53)))
    return scene


def _upright_at(at: tuple[float, float, float]) -> Floats:
    return trimesh.transformations.compose_matrix(angles=(np.pi / 2, 0, 0), translate=at)


def _parts() -> list[tuple[Trimesh, str, str]]:
    """Each mesh, with the joint that moves its top and the one that moves its bottom."""
    coat = [(0, 0.7), (0.235, 0.66), (0.2, 0.85), (0.16, 1.02), (0.19, 1.2), (0.2, 1.34), (0, 1.45)]
    belt = [(0.175, 0.98), (0.172, 1.04)]
    trunk = joined(lathe(coat, _COAT, 14), lathe(belt, _LEATHER, 14)).apply_scale((1, 1, 0.78))
    hat = [(0, 1.62), (0.23, 1.6), (0.22, 1.62), (0.11, 1.66), (0.08, 1.78), (0, 1.82)]
    head = joined(
        ball((0.11, 0.125, 0.115), (0, 1.54, 0.01), _SKIN, 2),
        ball((0.118, 0.11, 0.1), (0, 1.55, -0.03), "#6b3f1d", 2),
        ball(0.022, (0, 1.53, 0.125), _SKIN, 1),
        *(ball(0.013, (0.042 * x, 1.565, 0.11), "#202020", 1) for x in (-1, 1)),
        lathe(hat, "#3f6b48", 14),
    )
    pack = ball((0.14, 0.17, 0.09), (0, 1.2, -0.19), "#a9824f", 2)
    parts = [(trunk, "chest", "hips"), (head, "head", "head"), (pack, "chest", "chest")]
    leg = [(0, 0.1), (0.05, 0.1), (0.062, 0.4), (0.064, 0.48), (0.07, 0.56), (0.08, 0.85), (0, 0.9)]
    arm = [(0, 0.86), (0.048, 0.86), (0.05, 1.02), (0.052, 1.14), (0.062, 1.34), (0, 1.41)]
    for side, x in _SIDES.items():
        boot = joined(
            lathe([(0, 0), (0.06, 0), (0.06, 0.2), (0.075, 0.32), (0, 0.32)], _LEATHER, 10),
            ball((0.06, 0.05, 0.12), (0, 0.05, 0.055), _LEATHER, 1),
        )
        lower = joined(lathe(leg, _CLOTH, 10), boot).apply_translation((0.09 * x, 0, 0))
        upper = joined(lathe(arm, _COAT, 10), ball(0.05, 0.82 * Y, _SKIN, 1))
        parts.append((lower, f"{side} thigh", f"{side} shin"))
        parts.append((upper.apply_translation((0.225 * x, 0, 0)), f"{side} arm", f"{side} forearm"))
    return parts


def _weights(mesh: Trimesh, top: str, bottom: str) -> Floats:
    """The two joints share what lies within a hand's breadth of where they meet."""
    names = list(_JOINTS)
    bend = np.array(_JOINTS[max(top, bottom, key=names.index)].at)[1]
    share = np.clip((mesh.vertices[:, 1] - bend) / 0.16 + 0.5, 0, 1)
    weights = np.zeros((len(share), len(names)))
    weights[:, names.index(top)] += share
    weights[:, names.index(bottom)] += 1 - share
    return weights


def _gait(seconds: float, stride: float) -> Clip:
    """Two steps, in which each thigh swings `stride` degrees each way. The right hand stays up."""
    times = np.linspace(0, seconds, 17)
    phase = 2 * np.pi * times / seconds
    swing, lift = np.sin(phase), np.cos(phase)
    pitches = {  # degrees about x: a hanging limb swings backward
        "chest": 0.2 * stride + 1.5 * np.sin(2 * phase),
        "head": np.full_like(times, -0.15 * stride),
        "left arm": stride * swing,
        "left forearm": -10 - 0.9 * stride + 0.3 * stride * swing,
        "right arm": -38 - 0.2 * stride - 0.12 * stride * swing,
        "right forearm": np.full_like(times, -42.0),
    }
    for side, x in _SIDES.items():
        pitches[f"{side} thigh"] = -x * stride * swing - 0.2 * stride
        pitches[f"{side} shin"] = stride * (0.25 + 1.5 * np.maximum(x * lift, 0))
    tracks = {}
    for joint, degrees in pitches.items():
        half = np.radians(degrees) / 2
        tracks[joint, "rotation"] = np.stack([np.sin(half), 0 * half, 0 * half, np.cos(half)], 1)
    tracks["hips", "translation"] = np.outer(0.92 - 0.0016 * stride * swing**2, Y)
    return Clip(times, tracks)
