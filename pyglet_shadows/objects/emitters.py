"""A graph's lights as arrays, kept in step with edits. Python runs for those that changed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import chain, compress, count
from operator import attrgetter, is_, ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import checks, limits
from ..core.checks import Setting
from ..core.color import linear_rgb
from ..core.errors import BadTypeError
from ..geometry.projections import Floats
from .lights import AreaLight, DirectionalLight, Emitter, Light
from .texture import Texture

_VECTORS = ("position", "direction", "up")  # arrays, which can be edited in place
_SHAPE_WIDTH, _COLOR_WIDTH = 22, 4
_counters = attrgetter("_reshaped", "_recolored")
_check_light = checks.instance_of(Light)


class Layout:
    """Where the emitters are and what form they have: all but their colours. It never changes.

    Attributes:
        serials: Each emitter keeps its number for as long as its light stays in the list.
        forms: (n, 16): all that decides its shadow maps.
        angles: The inner and the outer half angle of the cone. Both are π where there is none.
    """

    def __init__(self, emitters: list[Emitter], serials: NDArray[np.int64], rows: Floats) -> None:
        self.emitters, self.serials, self.rows = emitters, serials, rows
        self.places, self.frames = rows[:, :3], rows[:, 3:12].reshape(-1, 3, 3)
        self.sizes, self.ranges, self.angles = rows[:, 12], rows[:, 13], rows[:, 14:16]
        self.forms, self.attenuations, self.shares = rows[:, :16], rows[:, 16:19], rows[:, 19]
        self.is_sun, self.has_texture = rows[:, 20] == 0, rows[:, 21] != 0
        (self.suns,), (self.lamps,) = self.is_sun.nonzero(), rows[:, 20].nonzero()

    @cached_property
    def light_ids(self) -> NDArray[np.int64]:
        return np.fromiter(map(id, map(attrgetter("light"), self.emitters)), np.int64)

    @cached_property
    def textures(self) -> dict[int, Texture]:
        """Those that are projected, by the index of their emitter."""
        found = {i: self.emitters[i].texture for i in np.flatnonzero(self.has_texture).tolist()}
        return {index: texture for index, texture in found.items() if texture}

    @cached_property
    def spheres(self) -> Floats:
        """(n, 4): the centre and the radius of a ball that holds all that each one lights."""
        angle, is_ranged = np.minimum(self.angles[:, 1], math.pi / 2), np.isfinite(self.ranges)
        is_narrow, cosine = angle < math.pi / 4, np.cos(angle)
        ahead = np.where(is_narrow, 0.5 / cosine, cosine)
        radii = np.where(is_narrow, ahead, np.sin(angle)) * self.ranges
        ahead *= np.where(is_ranged, self.ranges, 0.0)
        return np.column_stack([self.places - self.frames[:, 2] * ahead[:, None], radii])

    def rows_of(self, serials: NDArray[np.int64]) -> NDArray[np.int64]:
        """Where the emitters with these numbers are now: −1 for those that have left."""
        if not len(self.serials):
            return np.full(len(serials), -1)
        order = np.argsort(self.serials)
        rows = order[np.searchsorted(self.serials, serials, sorter=order) % len(order)]
        return np.where(self.serials[rows] == serials, rows, -1)


class Emitters(Sequence[Emitter]):
    """The emitters of one frame, in the order of their lights. It never changes.

    Attributes:
        radiances: (n, 3), linear.
        casts: Which cast shadows.
    """

    def __init__(self, layout: Layout, colors: Floats) -> None:
        self.layout = layout
        self.radiances, self.casts = colors[:, :3] * layout.shares[:, None], colors[:, 3] != 0

    def __len__(self) -> int:
        return len(self.layout.emitters)

    def __getitem__(self, index: Any) -> Any:
        return self.layout.emitters[index]

    def __iter__(self) -> Iterator[Emitter]:
        return iter(self.layout.emitters)

    @cached_property
    def shines(self) -> NDArray[np.bool_]:
        return self.radiances.max(axis=1) > 0


class _Reading:
    """What was last read from one light."""

    def __init__(self, light: Light) -> None:
        self.light = _check_light("each of lights", light)
        self.counters = (-1, -1)
        self.serials: list[int] = []
        self.vectors: list[Any] = []
        self.is_computed = _has_computed_settings(type(light))  # type: ignore[arg-type]
        self._contents = b""

    def refresh(self, serials: Iterator[int]) -> bool:
        """Read what has changed. Returns whether more than the colour did."""
        light, counters = self.light, _counters(self.light)
        is_reshaped = self.is_computed or counters[0] != self.counters[0]
        if is_reshaped := is_reshaped or b"".join(self.vectors) != self._contents:
            self.emitters = light._emitters()
            self.shapes = np.array(list(map(_shape_row, self.emitters))).tobytes()
            self.serials = (self.serials + [next(serials) for _ in self.emitters])[: len(self)]
            self.vectors = [vars(light)[name] for name in _vector_names(type(light))]  # type: ignore[arg-type]
            self._contents = b"".join(self.vectors)
        color = [channel * light.intensity for channel in linear_rgb(light.color)]
        self.colors = np.array([*color, light.casts_shadows]).tobytes() * len(self)
        self.counters = counters
        return is_reshaped

    def __len__(self) -> int:
        return len(self.emitters)


class LightWatcher:
    """Notices lights that come and go, assignments to them, and edits of their arrays."""

    def __init__(self) -> None:
        self._serials = count()
        self._lights: list[Light] = []
        self._readings: list[_Reading] = []
        self._emitters: Emitters | None = None  # None also after a light was refused
        self._counters: list[tuple[int, int]] = []
        self._vectors: list[Any] = []
        self._contents = b""
        self._computed: list[_Reading] = []

    def update(self, lights: Iterable[Light]) -> Emitters:
        if not isinstance(lights, Iterable):
            raise BadTypeError(f"lights must be a list of lights, not {lights!r}")
        lights, last = list(lights), self._emitters
        is_listed = len(lights) == len(self._lights) and all(map(is_, lights, self._lights))
        edited = self._edited()
        if last is not None and is_listed and not edited:
            return last
        self._emitters = None
        if not is_listed:
            edited = self._relist(lights, edited)
        if last is None:
            edited = self._readings
        reshaped = [reading.refresh(self._serials) for reading in edited]
        is_same = last is not None and is_listed and not any(reshaped)
        layout = last.layout if last is not None and is_same else self._lay_out()
        self._counters = list(map(attrgetter("counters"), self._readings))
        self._emitters = Emitters(layout, self._joined("colors", _COLOR_WIDTH))
        return self._emitters

    def _edited(self) -> list[_Reading]:
        edited = self._computed.copy()
        if (counters := list(map(_counters, self._lights))) != self._counters:
            edited += compress(self._readings, map(ne, counters, self._counters))
        if self._emitters is not None and (contents := b"".join(self._vectors)) != self._contents:
            differs = np.frombuffer(contents, np.int64) != np.frombuffer(self._contents, np.int64)
            ends = np.cumsum(list(map(len, map(attrgetter("vectors"), self._readings))))
            owners = np.searchsorted(ends, np.flatnonzero(differs) // 3, "right")
            edited += map(self._readings.__getitem__, set(owners.tolist()))
        return edited

    def _relist(self, lights: list[Light], edited: list[_Reading]) -> list[_Reading]:
        """Keep the readings of the lights that stay. Returns those that need refreshing."""
        known = dict(zip(map(id, self._lights), self._readings, strict=True))
        found = [known.pop(key, None) for key in map(id, lights)]
        new = {i: _Reading(lights[i]) for i, reading in enumerate(found) if reading is None}
        self._readings = [new[i] if each is None else each for i, each in enumerate(found)]
        self._lights = lights
        self._computed = list(filter(attrgetter("is_computed"), self._readings))
        gone = set(known.values())
        return [*new.values(), *(reading for reading in edited if reading not in gone)]

    def _lay_out(self) -> Layout:
        emitters = self._chained("emitters")
        layout = Layout(
            emitters,
            np.array(self._chained("serials"), np.int64),
            self._joined("shapes", _SHAPE_WIDTH),
        )
        _refuse_too_many(len(emitters), len(layout.suns))
        self._vectors = self._chained("vectors")
        self._contents = b"".join(self._vectors)
        return layout

    def _chained(self, name: str) -> list[Any]:
        return list(chain.from_iterable(map(attrgetter(name), self._readings)))

    def _joined(self, name: str, width: int) -> Floats:
        return np.frombuffer(b"".join(map(attrgetter(name), self._readings))).reshape(-1, width)


def check_light_count(lights: Sequence[Light]) -> None:
    """Raise if a graph cannot draw so many."""
    samples = (light.samples if isinstance(light, AreaLight) else 1 for light in lights)
    suns = sum(isinstance(light, DirectionalLight) for light in lights)
    _refuse_too_many(sum(samples), suns)


def _refuse_too_many(emitters: int, suns: int) -> None:
    limits.refuse_over(limits.LIGHTS, emitters, "lights (an area light's samples all count)")
    limits.refuse_over(limits.SUNS, suns, "directional lights")


def _shape_row(emitter: Emitter) -> list[float]:
    """One of `Layout.rows`."""
    *place, is_lamp = emitter.place.tolist()
    inner, outer = emitter.cone or (math.pi, math.pi)
    form = *place, *emitter.frame.ravel().tolist(), emitter.size, emitter.range, inner, outer
    return [*form, *emitter.attenuation, emitter.share, is_lamp, emitter.texture is not None]


@cache
def _vector_names(kind: type) -> list[str]:
    return [name for name in _VECTORS if isinstance(getattr(kind, name, None), Setting)]


@cache
def _has_computed_settings(kind: type) -> bool:
    """Whether a subclass has put a property, say, in a setting's place: it may change unseen."""
    members = (pair for base in kind.__mro__ for pair in vars(base).items())
    names = [name for name, member in members if isinstance(member, Setting)]
    return not all(isinstance(getattr(kind, name), Setting) for name in names)
