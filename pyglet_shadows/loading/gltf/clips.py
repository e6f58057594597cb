"""glTF's animations, checked channel by channel."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from trimesh.util import unique_name

from ...animation.keyframes import INTERPOLATIONS
from ...animation.rig import PROPERTIES
from ...geometry.normals import normalized
from .damage import DamageError, entry, finite_rows, label, tolerating
from .document import Document, Json


class Channel(NamedTuple):
    times: NDArray[np.float64]
    values: NDArray[np.float64]  # a row for each key, or three for a spline
    interpolation: str


Channels = dict[tuple[int, str], Channel]  # by node and path


def read_clips(
    document: Document, target_counts: Mapping[int, int], faults: list[str]
) -> dict[str, Channels]:
    """Each clip's sound channels, by a name that no other has.

    Args:
        target_counts: The number of morph targets of each node that has any.
    """
    clips: dict[str, Channels] = {}
    animations, name_counts = document.tree.get("animations") or [], dict[Any, int]()
    for index, animation in enumerate(animations):
        channels: Channels = {}
        name, own = f"clip{index}", list[str]()
        clip = label("clip", animations, index)
        with tolerating(own, clip):
            name = str(animation.get("name") or name)
            for number, channel in enumerate(animation["channels"]):
                with tolerating(own, f"channel {number} of {clip}{_aim(channel, document)}"):
                    channels |= _channel(channel, animation, target_counts, document)
        # Even an empty clip keeps its place, so that the others keep their indices.
        clips[unique_name(name, clips, counts=name_counts)] = channels
        more = f" (and {len(own) - 1:,} more of its channels)" if len(own) > 1 else ""
        faults += [first + more for first in own[:1]]
    return clips


def _aim(channel: Any, document: Document) -> str:
    try:
        target = channel["target"]
        node = entry(document.tree["nodes"], target["node"], "node")
        return f" (the {target['path']} of {node['name']!r})"
    except (DamageError, KeyError, TypeError):
        return ""


def _channel(
    channel: Json, animation: Json, target_counts: Mapping[int, int], document: Document
) -> Channels:
    target = channel["target"]
    if "node" not in target:
        return {}  # it belongs to an extension, which has its own warning
    node, path = target["node"], target["path"]
    entry(document.tree.get("nodes", []), node, "node")
    if path not in (*PROPERTIES, "weights"):
        raise DamageError(f"it has the unknown path {path!r}")
    if path == "weights" and node not in target_counts:
        raise DamageError("that node has no morph targets")
    sampler = entry(animation["samplers"], channel["sampler"], "sampler")
    interpolation = sampler.get("interpolation", "LINEAR")
    if interpolation not in INTERPOLATIONS:
        raise DamageError(f"it has the unknown interpolation {interpolation!r}")

    times = finite_rows(document, sampler["input"], "times", 1).ravel()
    if not len(times):
        raise DamageError("it has no keyframes")
    if (np.diff(times) < 0).any():
        raise DamageError("its times run backwards")
    is_spline = interpolation == "CUBICSPLINE"
    rows = len(times) * (3 if is_spline else 1)
    if path == "weights":
        values = finite_rows(document, sampler["output"], "values", 1, rows * target_counts[node])
    else:
        values = finite_rows(document, sampler["output"], "values", 3 + (path == "rotation"), rows)
    if path == "rotation":
        if not (values[1::3] if is_spline else values).any(axis=1).all():
            raise DamageError("one of its rotations is all zeros")
        values = values if is_spline else normalized(values)
    return {(node, path): Channel(times, values.reshape(rows, -1), interpolation)}
