"""The maps of suns, and of lamps without a range. They are few, and planned in every frame."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from ...geometry.fitting.tiles import Budget, Tile
from ...pipeline.frame import Frame
from .atlas import Atlas
from .casting import Casting, Rules
from .depth_map import DepthMap, Drawing
from .map_records import FIRST, NOWHERE, Records, head_record, tile_record
from .plan import Plan, Planner, is_cube


class FittedLights:
    """One pass's suns, or its lamps without a range.

    Attributes:
        plans: By the index of their emitter.
        area: How much of a page each of their maps takes.
    """

    def __init__(self, atlas: Atlas) -> None:
        self._atlas = atlas
        self._maps: dict[Hashable, DepthMap] = {}
        self._in_use: dict[int, list[tuple[Tile, DepthMap]]] = {}
        self._size = 0
        self.plans: dict[int, Plan] = {}
        self.area = 0.0

    def plan(self, planner: Planner, indices: Sequence[int], budget: Budget) -> None:
        if budget.size != self._size:
            for depth_map in self._maps.values():
                self._atlas.release(depth_map)
            self._maps, self._size = {}, budget.size
            self.area = self._atlas.format.area_of(budget.size)
        self.plans = {index: planner.plan(index, budget) for index in indices}

    def maps(self, frame: Frame) -> list[DepthMap]:
        """Those that the plans need. Each tile gets the one that it had before."""
        serials, known = frame.emitters.layout.serials, len(self._maps)
        self._in_use = {
            index: [(tile, self._map((serials[index], tile.key))) for tile in plan.tiles]
            for index, plan in self.plans.items()
        }
        wanted = [depth_map for pairs in self._in_use.values() for _, depth_map in pairs]
        if len(self._maps) > known:
            holds = self._atlas.holds
            self._maps = {key: m for key, m in self._maps.items() if holds(m) or m in wanted}
        return wanted

    def prepare(self, frame: Frame, rules: Rules) -> Iterator[Drawing | None]:
        for index, pairs in self._in_use.items():
            casting = Casting(frame, frame.emitters[index], rules, self.plans[index].spread)
            for tile, depth_map in pairs:
                yield depth_map.prepare(casting, tile)

    def maps_of(self, index: int) -> list[tuple[Tile, DepthMap]]:
        return self._in_use.get(index, [])

    def records(self, frame: Frame) -> Records:
        side, eye, heads = self._atlas.format.side, frame.view.eye, []
        tiles: list[list[float]] = []
        for index, plan in self.plans.items():
            emitter, cascades = frame.emitters[index], len(plan.ordered)
            own = [tile_record(tile, piece, side, eye) for tile, piece in self._in_use[index]]
            faces = dict(zip(plan.faces, own[cascades:], strict=True))
            head = head_record(
                *(plan.frame, emitter.is_sun, emitter.size, plan.spread),
                cascades=cascades,
                levels=1,
                face=plan.ordered_face,
                is_cube=is_cube(emitter),
                is_sample=emitter.share < 1,
            )
            head[FIRST] = len(tiles)
            heads.append(head)
            tiles += own[:cascades]
            tiles += [faces.get(face, NOWHERE) for face in range(1 if emitter.is_sun else 6)]
        return Records(list(self.plans), heads, tiles)

    def _map(self, key: Hashable) -> DepthMap:
        if key not in self._maps:
            self._maps[key] = DepthMap(self._atlas, self._size)
        return self._maps[key]


def trim(groups: Sequence[FittedLights], pages: float) -> float:
    """Drop cascades, the finest first, and then whole lights, until all fit in so many pages.

    Returns the pages that they take, with room for the faces that are out of view.
    """
    plans = [(group, index) for group in groups for index in group.plans]
    area = sum(group.area * len(group.plans[index].tiles) for group, index in plans)
    while area > pages:
        group, index = max(reversed(plans), key=lambda pair: _richness(pair[0].plans[pair[1]]))
        plan = group.plans[index]
        group.plans[index] = plan._replace(ordered=plan.ordered[1:]) if plan.ordered else Plan()
        area -= group.area * (len(plan.tiles) - len(group.plans[index].tiles))
    return area + sum(group.area * group.plans[index].spare for group, index in plans)


def _richness(plan: Plan) -> tuple[int, bool]:
    return len(plan.ordered), bool(plan.faces)
