"""Bad arguments, bad files, limits, and the files that a model may not read."""

import struct
import tracemalloc

import pytest

from pyglet_shadows.core import limits
from pyglet_shadows.core.errors import BadTypeError, BadValueError, MissingFileError, ShadowsWarning
from pyglet_shadows.loading import load_scene

from .files import OBJ_TRIANGLE, RED, TRIANGLE, Gltf, material_of, png, triangles_of, zipped
from .test_containers import tarred

ENDINGS = ["glb", "gltf", "obj", "ply", "stl", "off", "xyz", "dae", "3mf", "dxf", "zip", "tgz"]


def test_bad_arguments(tmp_path, write):
    with pytest.raises(MissingFileError, match=r"nothing\.glb"):
        load_scene(tmp_path / "nothing.glb")
    with pytest.raises(BadValueError, match="is a folder"):
        load_scene(tmp_path)
    with pytest.raises(BadValueError, match=r"a\.fbx.*\.glb, \.gltf"):
        load_scene(write("a.fbx", "x"))
    with pytest.raises(BadTypeError, match="path"):
        load_scene(3)
    with pytest.raises(BadTypeError, match="progress"):
        load_scene(write("a.obj", OBJ_TRIANGLE), progress=True)


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"<!DOCTYPE html><html>Not found", "a web page"),
        (b"version https://git-lfs", "git lfs pull"),
        (png(), "an image"),
        (bytes(range(256)) * 2, ""),
        (b"Just some words.\n", ""),
    ],
    ids=["empty", "html", "lfs", "png", "bytes", "words"],
)
def test_files_that_are_no_model(write, ending, content, message):
    with pytest.raises(BadValueError, match=rf"a\.{ending}: .*{message}") as caught:
        load_scene(write(f"a.{ending}", content))
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("name", "content", "ending"),
    [
        ("a.obj", Gltf().binary(), "glb"),
        ("a.stl", OBJ_TRIANGLE, "obj"),
        ("a.glb", "ply\nformat ascii 1.0\n", "ply"),
        ("a.ply", bytes(80) + struct.pack("<I", 1) + bytes(50), "stl"),
    ],
    ids=["glb", "obj", "ply", "stl"],
)
def test_a_mislabelled_file_is_told_its_name(write, name, content, ending):
    with pytest.raises(BadValueError, match=rf"rename it to end in \.{ending}"):
        load_scene(write(name, content))


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_gltf_cut_off_anywhere(write, name):
    data = Gltf().binary() if name == "a.glb" else Gltf().text()
    for length in range(1, len(data), 11):
        with pytest.raises(BadValueError, match="cut off"):
            load_scene(write(name, data[:length]))


def textured(uri):
    gltf = Gltf()
    gltf.material({"baseColorTexture": gltf.texture(uri)})
    return gltf.binary()


@pytest.mark.parametrize("route", ["relative", "escaped", "absolute", "link"])
def test_a_file_outside_the_folder_needs_leave(write, tmp_path, route):
    image = write("shared/red.png", png())
    uris = {"relative": "../shared/red.png", "escaped": "%2e%2e/shared/red.png"}
    uris |= {"absolute": str(image), "link": "link.png"}
    path = write("model/a.glb", textured(uris[route]))
    if route == "link":
        (tmp_path / "model/link.png").symlink_to(image)
    with pytest.warns(ShadowsWarning, match="outside the model's folder.*allow_outside=True"):
        assert material_of(load_scene(path)).texture is None
    assert material_of(load_scene(path, allow_outside=True)).texture.image.getpixel((0, 0)) == RED


def test_an_archive_never_reads_the_disk(write):
    path = write("a.zip", zipped({"a.glb": textured(str(write("red.png", png())))}))
    with pytest.warns(ShadowsWarning, match="is missing"):
        assert material_of(load_scene(path, allow_outside=True)).texture is None


def test_no_url_is_followed(write, monkeypatch):
    monkeypatch.setattr("socket.socket", lambda *_, **__: pytest.fail("a socket was opened"))
    monkeypatch.setattr("socket.getaddrinfo", lambda *_, **__: pytest.fail("a name was looked up"))
    url = "https://models.invalid/a"
    with pytest.raises(BadValueError, match="is a URL"):
        load_scene(f"{url}.glb")
    with pytest.raises(BadValueError, match=r"buffer .* is a URL"):
        load_scene(write("a.gltf", Gltf().text(f"{url}.bin")), allow_outside=True)
    with pytest.warns(ShadowsWarning, match="texture .* is a URL"):
        load_scene(write("a.glb", textured(f"{url}.png")), allow_outside=True)


def claiming_triangles():
    gltf = Gltf()
    gltf.tree["accessors"][0]["count"] = 3 * limits.TRIANGLES + 3
    return gltf.binary()


def claiming_instances():
    gltf = Gltf()
    attributes = {"SCALE": gltf.accessor([[1, 1, 1]], count=limits.NODES + 1)}
    gltf.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": attributes}}
    return gltf.binary()


def chain(depth):
    gltf = Gltf()
    for child in range(depth - 1):
        gltf.tree["scenes"] = [{"nodes": [gltf.append("nodes", {"children": [child]})]}]
    return gltf.binary()


def claiming_bytes():
    data = bytearray(zipped({"a.obj": "v", "b.obj": "v"}))
    for entry in (data.index(b"PK\1\2"), data.rindex(b"PK\1\2")):
        struct.pack_into("<I", data, entry + 24, 3 * 2**30)
    return bytes(data)


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("a.glb", claiming_triangles(), "triangles"),
        ("a.glb", claiming_instances(), "nodes"),
        ("a.glb", chain(limits.GRAPH_DEPTH + 1), "levels of depth"),
        ("a.glb", textured(png(size=(limits.TEXTURE_SIDE + 1, 200))), "texels a side"),
        ("a.ply", "ply\nformat ascii 1.0\nelement face 999999999\nend_header\n", "triangles"),
        ("a.zip", claiming_bytes(), "bytes once unpacked"),
    ],
    ids=["triangles", "nodes", "depth", "texture", "ply", "zip"],
)
def test_limits_refuse_before_the_memory_is_taken(write, name, content, what):
    path = write(name, content)
    tracemalloc.start()
    try:
        with pytest.raises(BadValueError, match=f"too many {what}.*the limit is"):
            load_scene(path)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_the_deepest_graph_allowed_loads(write):
    assert triangles_of(load_scene(write("a.glb", chain(limits.GRAPH_DEPTH)))) == [TRIANGLE]


def test_the_models_in_an_archive_share_the_limits(write, monkeypatch):
    path = write("a.tgz", tarred({f"{n}.obj": OBJ_TRIANGLE.encode() * 9 for n in range(2)}))
    monkeypatch.setattr(limits, "TRIANGLES", 17)
    with pytest.raises(BadValueError, match="too many triangles: 18"):
        load_scene(path)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(BadValueError, match="too many bytes once unpacked"):
        load_scene(path)


def test_progress_rises_from_0_to_1(write):
    reports = []
    load_scene(write("a.glb", textured(png())), progress=lambda *report: reports.append(report))
    fractions, texts = zip(*reports, strict=True)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert list(fractions) == sorted(fractions)
    assert "reading textures" in texts


def test_an_error_in_the_progress_function_is_not_blamed_on_the_file(write):
    with pytest.raises(ZeroDivisionError):
        load_scene(write("a.obj", OBJ_TRIANGLE), progress=lambda done, _: 1 / (done < 0.5))


def test_faces_that_a_reader_loses_are_counted(write, monkeypatch):
    monkeypatch.setattr("pyglet_shadows.loading.obj._grouped", lambda *_: ())
    with pytest.warns(ShadowsWarning) as caught:
        load_scene(write("a.zip", zipped({"in/b.obj": OBJ_TRIANGLE})))
    assert "in/b.obj declares 1 triangles, but 0 were read" in str(caught[-1].message)


def test_a_mesh_counts_once_and_its_instances_have_a_limit_of_their_own(write, monkeypatch):
    gltf = Gltf()
    gltf.tree["scenes"][0]["nodes"].append(gltf.append("nodes", {"mesh": 0}))
    path = write("a.glb", gltf.binary())
    monkeypatch.setattr(limits, "TRIANGLES", 1)
    assert triangles_of(load_scene(path)) == [TRIANGLE] * 2
    monkeypatch.setattr(limits, "DRAWN_TRIANGLES", 1)
    with pytest.raises(BadValueError, match="with every instance counted: 2"):
        load_scene(path)
