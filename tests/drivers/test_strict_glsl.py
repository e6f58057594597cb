"""Mesa accepts much that other drivers refuse, so the reference compiler reads the shaders too.

It also says what each stage uses, which is held to the least that OpenGL 3.3 promises.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu.api import gl
from pyglet_shadows.gpu.capabilities import Capabilities
from pyglet_shadows.gpu.device import Device
from pyglet_shadows.gpu.program import Program

from .features import FEATURES, SIZE, everything

PROMISED = Capabilities()
SUFFIXES = {"vertex": "vert", "geometry": "geom", "fragment": "frag"}
DRAWS = ("glDrawArrays", "glMultiDrawElements", "glDrawElementsInstanced")
COLUMNS = {0x8B5A: 2, 0x8B5B: 3, 0x8B5C: 4}  # of the matrix types
NUMBERS = {0x1404, 0x1405, 0x1406, *range(0x8B50, 0x8B5D)}  # every other type is a sampler


@pytest.fixture(scope="module")
def seen():
    """For each feature that has been tried, the shader files that it used."""
    return {}


def glslang(*words):
    assert shutil.which("glslangValidator"), "install the package glslang-tools"
    return subprocess.run(["glslangValidator", *words], capture_output=True, text=True)


def uniforms_in(reflection):
    """Samplers, and components with every vector padded to four, as some drivers store them."""
    samplers = components = 0
    for kind, size in re.findall(r"offset -1, type (\w+), size (\d+)", reflection):
        if int(kind, 16) in NUMBERS:
            components += 4 * COLUMNS.get(int(kind, 16), 1) * int(size)
        else:
            samplers += int(size)
    return samplers, components


def outputs_of(path):
    """Components a vertex, padded likewise and with gl_Position; and vertices an invocation."""
    text = glslang("-E", path).stdout
    declared = re.findall(r"(?m)^[\w ]*\bout (\w+) [^;(]+;", text)
    vectors = 1 + sum(int(kind[3]) if kind.startswith("mat") else 1 for kind in declared)
    emitted = re.search(r"max_vertices\s*=\s*(\d+)", text)
    return 4 * vectors, int(emitted[1]) if emitted else 1


def programs_of(frames, make_graph, monkeypatch, seen):
    programs, files, link, use = [], set(), Program._link, Device.program
    monkeypatch.setattr(Program, "_link", lambda *call: (programs.append(call[1]), link(*call)))
    monkeypatch.setattr(Device, "program", lambda *call: files.update(call[1]) or use(*call))
    for name in DRAWS:  # llvmpipe takes seconds to make machine code of a program that is drawn
        monkeypatch.setattr(gl, name, lambda *arguments: None)
    graph = make_graph(everything(), size=SIZE)
    for _ in frames(graph):
        graph.capture()
    seen[frames] = files
    return programs


@pytest.mark.parametrize("frames", FEATURES)
def test_every_program_is_strict_and_within_the_minimums(
    least_driver, make_graph, monkeypatch, tmp_path, seen, frames
):
    programs = programs_of(frames, make_graph, monkeypatch, seen)
    assert len(programs) >= 2
    for stages in programs:
        paths = {stage: tmp_path / f"shader.{SUFFIXES[stage]}" for stage in stages}
        for stage, source in stages.items():
            paths[stage].write_text(source.text)
        done = glslang("-l", "-q", *paths.values())
        assert done.returncode == 0, list(stages.values())[-1].locate(done.stdout)
        together = uniforms_in(done.stdout)
        for stage, path in paths.items():
            samplers, components = together
            if samplers > PROMISED.samplers_in(stage) or components > 1024:  # a run is slow
                samplers, components = uniforms_in(glslang("-l", "-q", path).stdout)
            assert samplers <= PROMISED.samplers_in(stage)
            assert components <= getattr(PROMISED, f"max_{stage}_uniform_components")
            outputs, vertices = outputs_of(path)
            assert outputs <= PROMISED.max_vertex_output_components
            assert vertices <= PROMISED.max_geometry_output_vertices
            assert outputs * vertices <= PROMISED.max_geometry_total_output_components


def test_those_features_use_every_shader(least_driver, make_graph, monkeypatch, seen):
    for frames in set(FEATURES) - seen.keys():
        programs_of(frames, make_graph, monkeypatch, seen)
    package = Path(ps.__file__).parent
    files = {path for end in SUFFIXES.values() for path in package.glob(f"p*/**/*.{end}")}
    assert len(files) > 30
    assert files - set().union(*seen.values()) == set()


def test_the_counts_are_right(tmp_path):
    path = tmp_path / "shader.vert"
    path.write_text(
        "#version 330 core\n"
        "uniform sampler2D first, second, unused;\nuniform vec3 many[10];\nuniform mat3 turn;\n"
        "flat out vec2 one;\nout mat3 three;\n"
        "void main() { three = turn; one = many[gl_VertexID].xy;\n"
        "gl_Position = texture(first, one) + texture(second, one); }\n"
    )
    assert uniforms_in(glslang("-l", "-q", path).stdout) == (2, 52)
    assert outputs_of(path) == (20, 1)


def test_our_text_leaves_a_games_shader_most_of_the_minimums(tmp_path):
    path = tmp_path / "game.frag"
    path.write_text(
        f"#version 330 core\n{ps.SHADER_SOURCE}\nin vec3 at;\nout vec3 color;\n"
        "void main() { color = ps_fog(ps_ambient() + ps_light(at, at), at); }\n"
    )
    samplers, components = uniforms_in(glslang("-l", "-q", path).stdout)
    assert 0 < samplers <= PROMISED.max_texture_image_units / 2
    assert 0 < components <= PROMISED.max_fragment_uniform_components / 2
