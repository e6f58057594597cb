"""Archives, and the XML formats."""

import io
import sys
import tarfile

import pytest
import trimesh
from pytest import approx

from pyglet_shadows.core.errors import BadValueError, MissingExtraError, ShadowsWarning
from pyglet_shadows.loading import load_scene

from .files import OBJ_TRIANGLE, RED, TRIANGLE, Gltf, material_of, only, png, triangles_of, zipped

MEMBERS = {
    "pack/models/a.obj": f"mtllib A.mtl\nusemtl m\n{OBJ_TRIANGLE}".encode(),
    "pack/models/a.mtl": b"newmtl m\nd 0.5\nmap_Kd ..\\maps\\red.png",
    "pack/maps/red.png": png(),
    "__MACOSX/pack/models/._a.obj": b"\0\5",
}


def tarred(members):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def three_mf(objects, item):
    mesh = (
        '<object id="0"><mesh><vertices><vertex x="0" y="0" z="0"/><vertex x="1" y="0" z="0"/>'
        '<vertex x="0" y="1" z="0"/></vertices><triangles><triangle v1="0" v2="1" v3="2"/>'
        "</triangles></mesh></object>"
    )
    build = f'<build><item objectid="{item}"/></build>'
    model = f"<model><resources>{mesh}{objects}</resources>{build}</model>"
    return zipped({"3D/3dmodel.model": model})


def doubling(number):
    twice = f'<component objectid="{number - 1}"/>' * 2
    return f'<object id="{number}"><components>{twice}</components></object>'


def collada(nodes='<node id="n"><instance_geometry url="#g"/></node>', libraries=""):
    return f"""<?xml version="1.0" encoding="utf-8"?>
    <COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">{libraries}
    <library_geometries><geometry id="g"><mesh>
      <source id="p"><float_array id="f" count="9">0 0 0 1 0 0 0 1 0</float_array>
        <technique_common><accessor source="#f" count="3" stride="3"><param name="X" type="float"/>
        <param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common>
      </source><vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
      <triangles count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
      <p>0 1 2</p></triangles>
    </mesh></geometry></library_geometries>
    <library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
    <scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def textured_collada(image):
    libraries = f"""<library_images><image id="i"><init_from>{image}</init_from></image>
    </library_images><library_effects><effect id="e"><profile_COMMON>
      <newparam sid="u"><surface type="2D"><init_from>i</init_from></surface></newparam>
      <newparam sid="t"><sampler2D><source>u</source></sampler2D></newparam>
      <technique sid="c"><lambert><diffuse><texture texture="t" texcoord="UV"/></diffuse>
      </lambert></technique></profile_COMMON></effect></library_effects><library_materials>
    <material id="paint"><instance_effect url="#e"/></material></library_materials>"""
    node = """<node id="n"><instance_geometry url="#g"><bind_material><technique_common>
      <instance_material symbol="m" target="#paint"/></technique_common></bind_material>
    </instance_geometry></node>"""
    return collada(node, libraries)


@pytest.mark.parametrize(("name", "pack"), [("a.zip", zipped), ("a.tar.gz", tarred)])
def test_a_model_in_an_archive_is_mended_too(write, name, pack):
    material = material_of(load_scene(write(name, pack(MEMBERS))))
    assert (material.opacity, material.texture.image.getpixel((0, 0))) == (0.5, RED)


def test_all_the_models_in_an_archive_are_loaded(write):
    path = write("a.zip", zipped({"a.obj": OBJ_TRIANGLE, "b.glb": Gltf().binary()}))
    assert triangles_of(load_scene(path)) == [TRIANGLE] * 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"notes.txt": "hello"}), "holds no model"),
        (zipped({"in/b.glb": Gltf().binary()[:-4]}), r"in/b\.glb: it is cut off"),
        (zipped(MEMBERS)[:-30], "cut off"),
    ],
    ids=["no model", "bad member", "cut off"],
)
def test_bad_archives(write, content, message):
    with pytest.raises(BadValueError, match=message):
        load_scene(write("a.zip", content))


def test_3mf(write):
    assert triangles_of(load_scene(write("a.3mf", three_mf(doubling(1), 1)))) == [TRIANGLE] * 2


def test_3mf_that_doubles_forty_times_is_refused(write):
    with pytest.raises(BadValueError, match="too many nodes"):
        load_scene(write("a.3mf", three_mf("".join(map(doubling, range(1, 41))), 40)))


def test_collada(write):
    with pytest.warns(ShadowsWarning, match="ignored: animations"):
        scene = load_scene(write("a.dae", collada(libraries="<animation/>")))
    assert triangles_of(scene) == [TRIANGLE]


def test_a_skinned_collada_mesh_is_drawn_at_rest(write):
    skin = '<controller id="c"><skin source="#g"/></controller>'
    node = '<node id="n"><instance_controller url="#c"/></node>'
    path = write("a.dae", collada(node, f"<library_controllers>{skin}</library_controllers>"))
    with pytest.warns(ShadowsWarning, match="ignored: skins"):
        assert triangles_of(load_scene(path)) == [TRIANGLE]


@pytest.mark.parametrize(
    ("mode", "color", "factor", "alpha"),
    [
        ("A_ONE", "0 0 0 0.8", 0.5, 0.4),
        ("RGB_ZERO", "1 1 1 1", 0.2, 0.8),
        ("A_ONE", "0 0 0 1", 0, 1),
    ],
)
def test_collada_transparency(write, mode, color, factor, alpha):
    write("red.png", png())
    clear = f'<transparent opaque="{mode}"><color>{color}</color></transparent>'
    clear += f"<transparency><float>{factor}</float></transparency></lambert>"
    scene = load_scene(write("a.dae", textured_collada("red.png").replace("</lambert>", clear)))
    assert only(scene).visual.material.baseColorFactor[3] == round(255 * alpha)


def test_collada_textures_obey_the_same_rules(write):
    write("red.png", png())
    path = write("models/a.dae", textured_collada("../red.png"))
    with pytest.warns(ShadowsWarning, match="allow_outside=True"):
        assert only(load_scene(path)).visual.material.baseColorTexture is None
    material = only(load_scene(path, allow_outside=True)).visual.material
    assert material.baseColorTexture.getpixel((0, 0)) == RED
    write("red.png", png(size=(16_385, 1)))
    with pytest.raises(BadValueError, match="too many texels"):
        load_scene(path, allow_outside=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (collada()[:-40], "cut off"),
        (collada('<node id="n"><instance_node url="#n"/></node>'), "cycle"),
        ('<!DOCTYPE COLLADA [<!ENTITY a "b">]><COLLADA/>', "entity 'a'"),
    ],
    ids=["cut off", "cycle", "entity"],
)
def test_bad_collada(write, content, message):
    with pytest.raises(BadValueError, match=message):
        load_scene(write("a.dae", content))


@pytest.mark.parametrize(
    ("name", "module", "package"),
    [
        ("a.dae", "collada", "pycollada"),
        ("a.3mf", "lxml", "lxml"),
        ("a.3mf", "networkx", "networkx"),
    ],
)
def test_a_missing_extra_gives_the_install_command(write, monkeypatch, name, module, package):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=f"{name}.*pip install {package}"):
        load_scene(write(name, collada() if name == "a.dae" else three_mf("", 0)))


def test_dxf(write):
    drawing = trimesh.load_path([[0, 0], [3, 0], [3, 4]]).export(file_type="dxf")
    assert only(load_scene(write("a.dxf", drawing))).length == approx(7)
