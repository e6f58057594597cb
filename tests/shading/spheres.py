"""A ball that fills the picture, and sums over the sphere of directions."""

import numpy as np
import trimesh

import pyglet_shadows as ps
from tests.support import rays
from tests.support.shapes import scene_of

SIZE = (96, 96)
CAMERA = ps.Camera((2, 1, 3), (0, 0, 0), orthographic=True, height=2.2)


def ball_graph(make_graph, material, **settings):
    sphere = trimesh.creation.icosphere(5)
    mesh = trimesh.Trimesh(sphere.vertices, sphere.faces, vertex_normals=sphere.vertices)
    graph = make_graph(
        scene_of(ball=mesh), size=SIZE, **{"camera": CAMERA, "lights": [], "passes": [], **settings}
    )
    graph.node("ball").material = material
    return graph


def on_ball(least_facing=0.25):
    """Which pixels show the ball, and for those its normal; and the way to the eye."""
    origins, ahead = rays.eye_rays(CAMERA, SIZE)
    aside = origins - CAMERA.eye
    facing = np.sqrt(np.maximum(1 - rays.dot(aside, aside), 0))
    inside = facing > least_facing
    return inside, (aside - ahead * facing[..., None])[inside], -ahead[0, 0]


def directions(height):
    """Of an equirectangular image's texels, and their solid angles."""
    polar, turn = np.mgrid[:height, : 2 * height] * np.pi / height + np.pi / height / 2
    ways = np.stack(
        [-np.sin(turn) * np.sin(polar), np.cos(polar), np.cos(turn) * np.sin(polar)], -1
    )
    return ways, np.sin(polar) * (np.pi / height) ** 2


def appendix_b(normal, to_light, to_eye, color, metallic, roughness):
    """glTF's BRDF times π·(N·L), in its diffuse and its specular part."""
    half = rays.unit(to_light + to_eye)
    nl, nv, nh, vh = (
        np.maximum(rays.dot(a, b), 0)[..., None]
        for a, b in ((normal, to_light), (normal, to_eye), (normal, half), (to_eye, half))
    )
    a2 = roughness**4
    d = a2 / (np.pi * (nh**2 * (a2 - 1) + 1) ** 2)
    v = 0.5 / (nv * np.sqrt(a2 + (1 - a2) * nl**2) + nl * np.sqrt(a2 + (1 - a2) * nv**2))
    dielectric, metal = (f0 + (1 - f0) * (1 - vh) ** 5 for f0 in (0.04, color))
    specular = d * v * ((1 - metallic) * dielectric + metallic * metal)
    return (1 - metallic) * (1 - dielectric) * color * nl, np.pi * specular * nl
