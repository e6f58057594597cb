"""The handle that a game holds on a node."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar, overload

from ..animation.actions import Action
from ..core import checks
from ..core.errors import UnknownNodeError
from ..core.live_array import live_array
from ..geometry.projections import Floats
from ..objects.material import Material
from .transforms import check_matrix, check_rotation, check_scale

if TYPE_CHECKING:
    from .world import World

T = TypeVar("T")


class _NodeSetting(Generic[T]):
    def __init__(self, check: checks.Check[T]) -> None:
        self._check = check

    def __set_name__(self, owner: type, key: str) -> None:
        self._key = key

    @overload
    def __get__(self, node: None, owner: type) -> _NodeSetting[T]: ...
    @overload
    def __get__(self, node: Node, owner: type) -> T: ...
    def __get__(self, node: Node | None, owner: type) -> _NodeSetting[T] | T:
        return self if node is None else node._world.settings.get(self._key, node.name)

    def __set__(self, node: Node, value: T) -> None:
        node._world.settings.set(self._key, node.name, self._check(f"Node.{self._key}", value))


class Node:
    """A handle on one node of a graph's scene. A setting covers the node's descendants too.

    The trimesh scene shows at once where a node is put. A refused value changes nothing.

    Attributes:
        visible: False hides the node and its shadow.
        casts_shadows: Whether it blocks light.
        receives_shadows: Whether shadows show on it.
        shadow_catcher: Show the background in its place, darkened by the shadows on it.
        material: A Material in place of the mesh's own. None: the parent's, or the mesh's.
        static: A promise that its meshes are not edited through trimesh, so that no frame looks.
            It may still move. Assign it again to take edits in.
    """

    __slots__ = ("__weakref__", "_home", "_name")

    visible = _NodeSetting(checks.flag)
    casts_shadows = _NodeSetting(checks.flag)
    receives_shadows = _NodeSetting(checks.flag)
    shadow_catcher = _NodeSetting(checks.flag)
    material = _NodeSetting(checks.optional(checks.instance_of(Material)))
    static = _NodeSetting(checks.flag)

    def __init__(self, world: World, name: Hashable) -> None:
        self._home: World | None = world
        self._name = name

    def __repr__(self) -> str:
        return f"Node({self.name!r})"

    @property
    def _world(self) -> World:
        if self._home is None or not self._home.has(self._name):
            raise UnknownNodeError(f"the node {self._name!r} has been removed from the scene")
        return self._home

    @property
    def name(self) -> Hashable:
        """Its name in the trimesh scene."""
        return self._name

    @property
    def matrix(self) -> Floats:
        """4×4, for column vectors, relative to the parent."""
        return self._live("matrix", self._world.local_of(self._name))

    @matrix.setter
    def matrix(self, value: Any) -> None:
        self._world.set_local(self._name, check_matrix("Node.matrix", value))

    @property
    def position(self) -> Floats:
        """(x, y, z), relative to the parent."""
        return self._live("position", self._world.local_of(self._name)[:3, 3])

    @position.setter
    def position(self, value: Any) -> None:
        self._world.set_position(self._name, checks.point("Node.position", value))

    @property
    def rotation(self) -> Floats:
        """A unit quaternion (x, y, z, w), relative to the parent."""
        return self._live("rotation", self._world.factors_of(self._name)[0])

    @rotation.setter
    def rotation(self, value: Any) -> None:
        self._world.set_factors(self._name, rotation=check_rotation("Node.rotation", value))

    @property
    def scale(self) -> Floats:
        """Along its own three axes. One number sets them all."""
        return self._live("scale", self._world.factors_of(self._name)[1])

    @scale.setter
    def scale(self, value: Any) -> None:
        self._world.set_factors(self._name, scale=check_scale("Node.scale", value))

    @property
    def world_matrix(self) -> Floats:
        """4×4, from the node to the scene's base frame. It is read-only."""
        return self._world.world_of(self._name)

    @property
    def parent(self) -> Node | None:
        """None for a root. Assign a Node, a name, or None for the base frame: `matrix` is kept."""
        return self._world.parent_of(self._name)

    @parent.setter
    def parent(self, value: Node | Hashable | None) -> None:
        self._world.reparent(self._name, value)

    @property
    def children(self) -> list[Node]:
        return self._world.children_of(self._name)

    def find(self, name: Hashable) -> Node:
        """The nearest descendant that has this name, or had it in the file that it came from."""
        return self._world.find(self._name, name)

    def remove(self) -> None:
        """Take the node and its descendants out of the scene. Their handles are of no more use."""
        self._world.remove(self._name)

    @property
    def clips(self) -> list[str]:
        """The names of a spawned model's clips. The scene's base frame has the scene's own."""
        return self._world.animator.clips_of(self._name)

    def play(
        self, clip: str | int, *, loop: bool = True, speed: float = 1, fade: float = 0
    ) -> Action:
        """Start one of `clips`, in place of what was playing. `RenderGraph.advance` moves it on.

        Args:
            clip: Its name or its index.
            loop: False holds the last pose.
            speed: Below 0 it runs backwards.
            fade: The seconds in which it takes over from the present pose.
        """
        return self._world.animator.play(self._name, clip, loop, speed, fade)

    def stop(self) -> None:
        """End the model's actions, and put its joints and morph weights back to rest."""
        self._world.stop(self._name)

    @property
    def morph_weights(self) -> Floats:
        """One for each morph target of the node's mesh, or of the only mesh below that has any."""
        return self._live("morph_weights", self._world.weights_of(self._name))

    @morph_weights.setter
    def morph_weights(self, value: Any) -> None:
        self._world.set_weights(self._name, value)

    def _live(self, key: str, values: Any) -> Floats:
        return live_array(values, partial(setattr, self, key))
