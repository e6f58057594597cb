import numpy as np
import pytest

import pyglet_shadows as ps
from pyglet_shadows.gpu.api import gl
from tests.support.shapes import yard

READER = """
#if 0
uniform sampler2D never, declared;
#endif
{declarations}
in vec2 uv;
out vec4 fragment;
void main() {{ fragment = ({reads}) / {count}.0; }}
"""


def reader_of(count, folder):
    names = [f"image{number}" for number in range(count)]
    path = folder / f"reader{count}.frag"
    declarations = "\n".join(f"uniform sampler2D {name};" for name in names)
    reads = " + ".join(f"texture({name}, uv)" for name in names)
    path.write_text(READER.format(declarations=declarations, reads=reads, count=count))

    class Reader(ps.Pass):
        reads = writes = ("color",)

        def run(self, frame):
            frame.canvas.resolve()
            frame.apply(path, **dict.fromkeys(names, frame.canvas.color))

    return Reader()


def test_one_texture_too_many_is_named_before_linking(
    least_driver, make_graph, monkeypatch, tmp_path
):
    graph = make_graph(yard(), size=(32, 24), passes=[reader_of(16, tmp_path)])
    picture = graph.capture()
    extra = graph.add(reader_of(17, tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(gl, "glLinkProgram", lambda name: pytest.fail("it was linked"))
        with pytest.raises(ps.ShadowsError, match=r"reader17.frag needs more than the 16 textures"):
            graph.capture()
    graph.remove(extra)
    assert np.array_equal(graph.capture(), picture)
