import pytest

from pyglet_shadows.doctor import report
from pyglet_shadows.doctor.probes import PROBES
from pyglet_shadows.gpu.glsl import Source
from pyglet_shadows.viewer.cli import main


def verdicts(text):
    lines = (line for line in text.splitlines() if line[9:37].strip() in PROBES)
    return {line[9:37].strip(): line[:9].strip() for line in lines}


def test_every_feature_holds_here(capsys):
    status = main(["--doctor"])
    text = capsys.readouterr().out
    assert verdicts(text) == dict.fromkeys(PROBES, "ok"), text
    assert status == 0
    assert "GL renderer: " in text
    assert "max_texture_image_units" in text
    assert text.splitlines()[-1].startswith("PASSED on ")


@pytest.mark.parametrize(
    ("sound", "broken", "says"),
    [("exp(-", "exp(-1.3 * ", "0."), ("exp(-", "exp(- -* ", "does not compile")],
    ids=["wrong result", "no compile"],
)
def test_a_broken_shader_fails_its_feature_alone(monkeypatch, capsys, sound, broken, says):
    text = Source.text.fget
    monkeypatch.setattr(Source, "text", property(lambda self: text(self).replace(sound, broken)))
    monkeypatch.setattr(report, "PROBES", {name: PROBES[name] for name in ("fog", "shadow volume")})
    assert main(["--doctor"]) == 1
    printed = capsys.readouterr().out
    assert verdicts(printed) == {"fog": "FAILED", "shadow volume": "ok"}
    assert says in printed.partition("FAILED   fog")[2].splitlines()[0]
    assert printed.splitlines()[-1].startswith("FAILED on ")
