"""The grid, the levels and the atlas's cells, without GL."""

import numpy as np
import pytest

from pyglet_shadows.geometry.fitting.map_levels import Demand, levels_under, pressure_for
from pyglet_shadows.geometry.quadtree import Quadtree
from pyglet_shadows.geometry.sphere_grid import grid_of


@pytest.mark.parametrize("spread", [3, 100, 1e5])
@pytest.mark.parametrize("variety", [0.1, 2])
def test_a_cell_lists_each_ball_that_reaches_it_once(spread, variety):
    rng = np.random.default_rng(0)
    centers, radii = rng.normal(0, spread, (200, 3)), rng.lognormal(0, variety, 200)
    grid = grid_of(np.column_stack([centers, radii]))
    assert grid.listed.sum() >= 196
    lists = np.split(grid.members, np.cumsum(grid.counts))
    for point in centers + rng.uniform(-0.7, 0.7, (200, 3)) * radii[:, None]:
        x, y, z = np.floor((point - grid.origin) / grid.cell).astype(int) % grid.shape
        found = lists[(z * grid.shape[1] + y) * grid.shape[0] + x].tolist()
        holding = grid.listed & (np.linalg.norm(centers - point, axis=1) < radii)
        assert len(found) == len(set(found))
        assert set(np.flatnonzero(holding)) <= set(found)


def test_cells_never_overlap_and_all_come_back():
    rng, tree, taken = np.random.default_rng(0), Quadtree(), []
    tree.grow_to(2)
    for _ in range(600):
        if cell := tree.take(int(rng.integers(4))):
            for other in taken:
                depth = min(cell.depth, other.depth)
                assert cell.ancestor(depth) != other.ancestor(depth)
            taken.append(cell)
        elif taken:
            tree.give_back(taken.pop(rng.integers(len(taken))))
    for cell in taken:
        tree.give_back(cell)
    assert [tree.take(0) is None for _ in range(3)] == [False, False, True]


@pytest.mark.parametrize("count", [1, 7, 300])
def test_levels_fit_any_budget_and_change_smoothly_with_it(count):
    wanted = np.sort(np.random.default_rng(count).uniform(-1, 7, count))
    demand, last = Demand(wanted, np.full(count, 6.0), 6), None
    for budget in np.geomspace(100, 1e-4, 1500):
        levels, says = levels_under(demand, pressure_for([demand], budget))
        assert (6 * 0.25**levels * (says > 0)).sum() <= budget
        shares = np.zeros((count, 8))
        weights = np.column_stack([says[:, 0], (1 - says[:, 0]) * says[:, 1]])
        np.put_along_axis(shares, levels, weights, 1)
        assert (np.diff(shares.sum(axis=1)) <= 1e-9).all()  # the least important fade first
        assert last is None or np.abs(shares - last).max() < 0.3
        last = shares
    assert not last.any()
