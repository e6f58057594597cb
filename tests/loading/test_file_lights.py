import math

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose
from pytest import approx
from trimesh.scene import lighting

from pyglet_shadows.core import limits
from pyglet_shadows.core.color import linear_rgb
from pyglet_shadows.core.errors import BadValueError, ShadowsWarning
from pyglet_shadows.loading import load_scene
from pyglet_shadows.objects.lights import DirectionalLight, SpotLight
from pyglet_shadows.scene.file_lights import lights_of

from .files import Gltf

LOOKING_ALONG_X = [0, -math.sqrt(0.5), 0, math.sqrt(0.5)]


def lit(*definitions, **node):
    """A small triangle, with the lights on children of a node 100 above it."""
    gltf = Gltf()
    gltf.tree["extensions"] = {"KHR_lights_punctual": {"lights": list(definitions)}}
    children = [
        gltf.append("nodes", {"extensions": {"KHR_lights_punctual": {"light": index}}, **node})
        for index in range(len(definitions))
    ]
    rig = gltf.append("nodes", {"children": children, "translation": [0, 0, 100]})
    gltf.tree["scenes"][0]["nodes"].append(rig)
    return gltf


@pytest.fixture
def lights(write):
    return lambda gltf: lights_of(load_scene(write("a.glb", gltf.binary())).copy())


def test_a_spot_is_placed_in_world_space(lights):
    cone = {"innerConeAngle": math.pi / 12, "outerConeAngle": math.pi / 6}
    spot = {"type": "spot", "spot": cone, "color": [1, 0.2, 0]}
    (light,) = lights(lit(spot, translation=[1, 2, 3], rotation=LOOKING_ALONG_X))
    assert isinstance(light, SpotLight)
    assert_allclose([light.position, light.direction], [[1, 2, 103], [1, 0, 0]], atol=1e-9)
    assert (light.angle, light.blend) == approx((30, 0.5))
    assert linear_rgb(light.color) == approx((1, 0.2, 0))


@pytest.mark.parametrize("scale", [0.01, 1, 683])
def test_lamps_keep_their_ratio_and_together_reach_white(lights, scale):
    lamps = [{"type": "point", "intensity": candela * scale} for candela in (1, 3)]
    found = sorted(lights(lit(*lamps)), key=lambda light: light.intensity)
    assert [light.attenuation for light in found] == [(0, 0, 1)] * 2
    assert [light.intensity / 100**2 for light in found] == approx([0.25, 0.75], rel=1e-3)


@pytest.mark.parametrize("kind", ["point", "spot"])
def test_a_lamp_keeps_its_range_and_is_exposed_with_it(lights, kind):
    (light,) = lights(lit({"type": kind, "range": 200}))
    assert light.range == 200
    assert light.intensity / 100**2 * (1 - 0.5**4) == approx(1, rel=1e-3)
    assert lights(lit({"type": kind, "range": 0}))[0].range is None


def test_a_grazing_sun_is_no_stronger_than_1(lights):
    (sun,) = lights(lit({"type": "directional", "intensity": 90_000}, rotation=LOOKING_ALONG_X))
    assert sun.intensity == approx(1)


def test_a_light_on_a_mesh_of_several_primitives_counts_once(lights):
    gltf = lit({"type": "point"}, mesh=0)
    gltf.tree["meshes"][0]["primitives"] *= 2
    assert len(lights(gltf)) == 1


def test_only_the_strongest_of_too_many_shine(lights, monkeypatch):
    monkeypatch.setattr(limits, "LIGHTS", 32)
    lamps = [{"type": "point", "intensity": n + 1} for n in range(limits.LIGHTS + 1)]
    with pytest.warns(ShadowsWarning, match="33 lights"):
        intensities = [light.intensity for light in lights(lit(*lamps))]
    assert len(intensities) == limits.LIGHTS
    assert max(intensities) / min(intensities) == approx(33 / 2)


def test_a_malformed_light_fails_the_load(write):
    with pytest.raises(BadValueError, match=r"a\.glb.*light's type"):
        load_scene(write("a.glb", lit({"type": "laser"}).binary()))


def test_trimeshs_invented_lights_do_not_count():
    scene = trimesh.Scene(trimesh.creation.box())
    assert lights_of(scene) == []
    assert len(scene.graph.nodes) == 2
    assert len(scene.lights) == 2
    assert lights_of(scene) == []


def test_lights_given_to_trimesh():
    scene = trimesh.Scene(trimesh.creation.box(), lights=[lighting.DirectionalLight("sun")])
    scene.graph.update("sun", matrix=trimesh.transformations.rotation_matrix(-np.pi / 2, [1, 0, 0]))
    (sun,) = lights_of(scene)
    assert isinstance(sun, DirectionalLight)
    assert_allclose(sun.direction, [0, -1, 0], atol=1e-9)
    assert (*sun.color, sun.intensity) == approx((1, 1, 1, 1))
