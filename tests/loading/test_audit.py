"""What a file declares and its scene lacks is named, whatever the format."""

import pytest

from pyglet_shadows.core.errors import ShadowsWarning
from pyglet_shadows.loading import load_scene

from .files import OBJ_TRIANGLE, TRIANGLE, Gltf, png, zipped
from .test_3mf import ROOT, mesh, model
from .test_collada import MAP, ONE, UV, collada

PLY = """ply\nformat ascii 1.0\nelement vertex 3\nproperty int x\nproperty int y\nproperty int z
element polygon 1\nproperty list uchar int vertex_indices\nend_header
0 0 0\n1 0 0\n0 1 0\n3 0 1 2"""
RED_GROUP = '<basematerials id="7"><base displaycolor="#FF0000"/></basematerials>'


def package(resources):
    return zipped({ROOT: model(resources)})


def textured_gltf(spoil):
    gltf = Gltf()
    gltf.material({"baseColorTexture": gltf.texture(png())})
    spoil(gltf)
    return gltf.text()


def use_second_uv(gltf):
    gltf.tree["materials"][0]["emissiveTexture"] = {"index": 0, "texCoord": 1}


CASES = {
    "no_second_uv.gltf": (textured_gltf(use_second_uv), "lacks TEXCOORD_1"),
    "no_uv.gltf": (textured_gltf(lambda g: g.primitive["attributes"].pop("TEXCOORD_0")), "no uv"),
    "no_image.gltf": (textured_gltf(lambda g: g.tree["textures"][0].clear()), "names no image"),
    "no_data.gltf": (textured_gltf(lambda g: g.tree["accessors"][0].pop("bufferView")), "nothing"),
    "five_corners.gltf": (Gltf(TRIANGLE + TRIANGLE[:2]).text(), "middle of a triangle"),
    "no_uv.obj": ("mtllib a.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", "no uv"),
    "no_uv.dae": (collada(ONE.replace(UV, ""), shader=f"<diffuse>{MAP}</diffuse>"), "no uv"),
    "no_symbol.dae": (collada(ONE + ONE.replace(' material="m"', "")), "none of its materials"),
    "no_param.dae": (collada(shader='<diffuse><param ref="x"/></diffuse>'), "diffuse of the"),
    "odd_table.ply": (PLY, "the polygon table"),
    "nested.zip": (zipped({"a.obj": OBJ_TRIANGLE, "b.zip": "", "c.fbx": ""}), "b.zip.*c.fbx"),
    "no_group.3mf": (package(mesh(attributes='pid="7"')), "group 7 is used but"),
    "spare_group.3mf": (package(RED_GROUP + mesh()), "on no face: 'group 7'"),
    "one_id.3mf": (package(mesh() * 2), "two objects have the id 0"),
    "no_faces.3mf": (
        package(mesh() + mesh().replace('id="0"', 'id="1"').replace("<triangle ", "<x ")),
        "'1' has vertices but no triangles",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_is_named(write, name):
    write("a.png", png())
    write("a.mtl", "newmtl a\nmap_Kd a.png")
    content, message = CASES[name]
    with pytest.warns(ShadowsWarning, match=message):
        load_scene(write(name, content))
