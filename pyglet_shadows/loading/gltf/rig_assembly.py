"""Numbers the nodes and properties that a glTF file animates, and lays them out as a Rig."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ...animation.keyframes import Clip, Keyframes, Track
from ...animation.rig import PROPERTIES, Morph, Rig, RigNode, Skin
from ...geometry.projections import Floats
from .clips import Channels
from .rig_nodes import RigNodes
from .skins import FileSkin, joint_parents

_UNMOVED = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def assemble(
    nodes: RigNodes,
    movable: list[int],
    skin_of: dict[str, FileSkin],
    weights: dict[int, Floats],
    clips: dict[str, Channels],
) -> dict[str, RigNode]:
    """The nodes that take part, by name. `movable` are the joints and those that clips move."""
    rows = {key: row for row, key in enumerate(product(movable, PROPERTIES))}
    rest = [_padded(nodes.nodes[node].get(path, _UNMOVED[path])) for node, path in rows]
    morph_of, used = {}, len(rows)
    for node, values in weights.items():
        rows[node, "weights"] = used
        holders = [edge["frame_to"] for edge in nodes.holders[node]]
        morph = Morph(4 * used, len(values))
        morph_of.update(dict.fromkeys([nodes.name(node), *holders], morph))
        rest.append(_padded(values))
        used += len(rest[-1]) // 4

    names = dict.fromkeys([*(nodes.name(n) for n in movable), *skin_of, *morph_of])
    if not names and clips:  # they can still be listed and played
        names = dict.fromkeys(nodes.name(index) for index in list(nodes.world)[:1])
    numbers = {name: number for number, name in enumerate(names)}
    made: dict[int, Skin] = {}
    for skin in skin_of.values():
        if id(skin) not in made:
            joints = np.array([numbers[nodes.name(joint)] for joint in skin.joints])
            parents = joint_parents(skin.joints, nodes.parents)
            made[id(skin)] = Skin(joints, parents, skin.joint_from_mesh)
    rig = Rig(
        len(movable),
        {numbers[name]: made[id(skin)] for name, skin in skin_of.items()},
        {numbers[name]: morph for name, morph in morph_of.items()},
        np.concatenate([np.empty(0), *rest]).reshape(-1, 4),
        Keyframes([_clip(name, channels, rows) for name, channels in clips.items()]),
    )
    return {name: RigNode(rig, number) for name, number in numbers.items()}


def _padded(values: Any) -> Floats:
    """With zeros after the last axis's values, up to a multiple of four."""
    values = np.asarray(values, np.float64)
    width = values.shape[-1]
    result = np.zeros((*values.shape[:-1], width + -width % 4))
    result[..., :width] = values
    return result


def _clip(name: str, channels: Channels, rows: dict[tuple[int, str], int]) -> Clip:
    duration = max((float(channel.times[-1]) for channel in channels.values()), default=0.0)
    return Clip(name, max(duration, 0.0), list(_tracks(channels, rows)))


def _tracks(channels: Channels, rows: dict[tuple[int, str], int]) -> Iterator[Track]:
    for (node, path), (times, values, interpolation) in channels.items():
        if (node, path) not in rows:
            continue  # the node is in another scene
        padded = _padded(values)
        for row, column in enumerate(range(0, padded.shape[1], 4), rows[node, path]):
            yield Track(
                row, times, padded[:, column : column + 4], interpolation, path == "rotation"
            )
