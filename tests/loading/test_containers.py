"""Archives, and the formats that trimesh reads unaided."""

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


@pytest.mark.parametrize(("name", "package"), [("a.xaml", "lxml"), ("a.3dxml", "networkx")])
def test_a_missing_extra_gives_the_install_command(write, monkeypatch, name, package):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(MissingExtraError, match=f"{name}.*pip install {package}"):
        load_scene(write(name, "<Viewport3D/>"))


def test_dxf(write):
    drawing = trimesh.load_path([[0, 0], [3, 0], [3, 4]]).export(file_type="dxf")
    assert only(load_scene(write("a.dxf", drawing))).length == approx(7)


def test_dxf_entities_that_are_not_read_are_named(write):
    line = "0 LINE 8 0 10 0 20 0 30 0 11 3 21 4 31 2"
    words = f"0 SECTION 2 ENTITIES {line} 0 3DFACE 8 0 0 ENDSEC 0 EOF"
    with pytest.warns(ShadowsWarning, match="ignored: heights above .*, 3DFACE entities"):
        assert only(load_scene(write("a.dxf", words.replace(" ", "\n")))).length == approx(5)
