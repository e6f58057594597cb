"""Plays clips on a scene's models. Poses are worked out only when they are read or drawn."""

from __future__ import annotations

import difflib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

import trimesh

from ..animation.actions import Action, check_seconds, check_speed
from ..animation.keyframes import Keyframes
from ..animation.rig import RIG_NODE, RigNode
from ..core import checks
from ..core.errors import BadTypeError, BadValueError
from ..geometry.projections import Floats
from .editing import ancestors
from .hierarchy import Hierarchy
from .poses import Poses, Request
from .rigged_models import Model, RiggedModels


class Animator:
    def __init__(self, scene: trimesh.Scene, hierarchy: Hierarchy) -> None:
        self._scene, self._hierarchy = scene, hierarchy
        self.poses = Poses(hierarchy)
        self.models = RiggedModels(hierarchy, self.poses, self._note_change)
        self._playing: dict[Model, None] = {}
        self._stale: dict[Model, None] = {}

    def update(self) -> None:
        """Call it after the hierarchy's."""
        self.models.update(self._scene.graph.transforms)
        if not self._stale:
            return
        copies: list[range] = []
        requests: dict[Keyframes, list[Request]] = defaultdict(list)
        for model in self._stale:
            layers = model.mixer.layers()
            for copy in model.copies:
                keyframes = copy.rig.keyframes
                for layer, (clip, time, weight) in enumerate(layers):
                    if (number := keyframes.numbers.get(clip)) is not None:
                        requests[keyframes].append((len(copies), layer, number, time, weight))
                copies.append(copy.cells)
        self.poses.apply(copies, requests)
        self._stale = {}

    def catch_up(self, names: Iterable[Hashable]) -> None:
        """Apply pending poses before nodes are read or moved, or they would undo a later edit."""
        if self._stale:
            members = self.models.members
            if any(members[name].copy.model in self._stale for name in members.keys() & names):
                self._update_now()

    def start_over(self) -> None:
        self.models.start_over()
        self._stale = dict(self._playing)

    def stop_all(self) -> None:
        for model in self._playing:
            model.mixer.clear()

    def advance(self, dt: Any) -> None:
        dt = check_seconds("advance: dt", dt)
        self._stale.update((model, None) for model in self._playing if model.mixer.advance(dt))

    def take_spawned(self, root: Hashable, names: Mapping[Hashable, Hashable]) -> None:
        """Give a spawned scene's rigs to its new root. `names` are the new ones by the old."""
        forest, marked = self._scene.graph.transforms, []
        self.models.forget(names.values())  # namesakes that were removed through trimesh
        for name in names.values():
            if isinstance(mark := forest.node_data[name].get(RIG_NODE), RigNode):
                forest.node_data[name][RIG_NODE] = mark._replace(root=names.get(mark.root, root))
                marked.append(name)
        self.models.adopt(forest, marked)

    def clips_of(self, name: Hashable) -> list[str]:
        model = self._model_of(name)
        return list(model.durations) if model else []

    def play(self, name: Hashable, clip: Any, loop: Any, speed: Any, fade: Any) -> Action:
        loop, speed = checks.flag("play: loop", loop), check_speed("play: speed", speed)
        fade, model = check_seconds("play: fade", fade), self._model_of(name)
        durations = model.durations if model else {}
        if model is None or not durations:
            raise BadValueError(f"the node {name!r} has no clips{self._root_hint(name)}")
        clip = _clip_name(name, clip, list(durations))
        self._playing[model] = None
        model.mixer.start(action := Action(clip, durations[clip], loop, speed), fade)
        return action

    def stop(self, name: Hashable) -> dict[Hashable, Floats]:
        """Returns the matrices that the caller must give back to nodes."""
        matrices: dict[Hashable, Floats] = {}
        if model := self._model_of(name):
            model.mixer.clear()
            self._note_change(model)
            for copy in model.copies:
                self.poses.reset(copy.cells)
                for number, node in copy.names.items():
                    if number < copy.rig.movable and node in self._scene.graph.transforms.parents:
                        matrices[node] = self.poses.rest_matrices[copy.cells[number]].copy()
        return matrices

    def weights_place(self, name: Hashable, subtree: Iterable[Hashable]) -> slice:
        """Where the morph weights of a node lie in the poses, or those of the one mesh below it."""
        if name not in self.models.members:
            self._model_of(name)
        found: dict[int, tuple[Hashable, slice]] = {}
        for each in subtree:
            member = self.models.members.get(each)
            if member and (morph := member.copy.rig.morphs.get(member.mark.number)):
                place = self.poses.place_of(member.copy.cells, morph)
                found.setdefault(place.start, (each, place))
                if each == name:
                    break
        if len(found) > 1:
            listed = ", ".join(repr(each) for each, _ in found.values())
            raise BadValueError(f"several meshes under {name!r} have morph weights: {listed:.300}")
        self.catch_up([each for each, _ in found.values()])
        return next(iter(found.values()))[1] if found else slice(0, 0)

    def _note_change(self, model: Model) -> None:
        if model.mixer.actions:
            self._stale[model] = None
        else:
            self._stale.pop(model, None)
            self._playing.pop(model, None)

    def _update_now(self) -> None:
        self._hierarchy.update(self._scene)
        self.update()

    def _model_of(self, name: Hashable) -> Model | None:
        by_root = self.models.by_root
        if name not in by_root and name == self._scene.graph.base_frame:
            self._update_now()  # rigs may have been added through trimesh
            return by_root.get(None)
        return by_root.get(name)

    def _root_hint(self, name: Hashable) -> str:
        for above in ancestors(self._scene.graph.transforms, name)[1:]:
            if self.clips_of(above):
                return f": play them on the model's root, {above!r}"
        return ""


def _clip_name(node: Hashable, clip: Any, names: list[str]) -> str:
    if isinstance(clip, bool) or not isinstance(clip, (str, Integral)):
        raise BadTypeError(f"play: clip must be a name or an index, not {clip!r:.80}")
    if clip in names:
        return str(clip)
    if not isinstance(clip, str) and -len(names) <= int(clip) < len(names):
        return names[int(clip)]
    nearest = difflib.get_close_matches(str(clip), names, n=1) if isinstance(clip, str) else []
    hint = f" (did you mean {nearest[0]!r}?)" if nearest else ""
    listed = ", ".join(map(repr, names))
    raise BadValueError(f"the node {node!r} has no clip {clip!r}{hint}: its clips are {listed}")
