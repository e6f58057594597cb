"""Lamplit scenes, and what the illumination equation says of them."""

import numpy as np

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import box, pose, scene_of

SIZE = (160, 120)


def street(count, spacing=8.0):
    """A row of lamps down −z, with a post beside each. Returns the scene and the lamps."""
    post, depths = box(0.4, 1.5, 0.4), -spacing * np.arange(count)
    posts = {f"post{i}": (post, pose(0.3, 0, z - 1, turn=i)) for i, z in enumerate(depths)}
    ground = box(40, 1, 2 * spacing * count + 40), pose(y=-1)
    lamps = [ps.PointLight((-1, 3, z), intensity=0.8, range=7) for z in depths]
    return scene_of(ground=ground, **posts), lamps


def lamplight(lamps, points, normals, tracer=None):
    """Σ S·f_att·I·(N·L) for white lamps, with a ray for each S if there is a tracer."""
    total = np.zeros(points.shape[:-1])
    for lamp in lamps:
        to_light, distance = rays.towards(lamp, points)
        light = lamp.intensity * np.maximum(rays.dot(normals, to_light), 0)
        light *= np.clip(1 - (distance / (lamp.range or np.inf)) ** 4, 0, 1)
        light /= np.polyval(lamp.attenuation[::-1], distance)
        if isinstance(lamp, ps.SpotLight):
            angles = np.degrees(np.arccos(-to_light @ rays.unit(lamp.direction)))
            light *= angles < lamp.angle
        if tracer and (lit := light > 0).any():
            blocker, _ = tracer.cast(points[lit] + 1e-3 * normals[lit], to_light[lit])
            light[lit] *= blocker >= distance[lit]
        total += light
    return np.minimum(total, 1)


def wrong_share(graph, picture):
    """The share of the plain pixels that disagree with the rays."""
    sight = rays.look(graph.scene, graph.camera, picture.shape[1::-1])
    expected = lamplight(graph.lights, sight.point, sight.normal, rays.Tracer(graph.scene))
    return (np.abs(rays.linear(picture)[..., 1] - expected) > 0.02 + 0.5 * expected)[
        sight.plain
    ].mean()
