"""Makes the manual's pictures: `python -m docs.make_pictures [NAME ...]`. It needs no display."""

from __future__ import annotations

import io
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from demos.__main__ import DEMOS
from demos.shadow_methods import METHODS, ShadowMethods
from docs.before_and_after import before_and_after
from pyglet_shadows import open_window

PICTURES = Path(__file__).with_name("pictures")
NAMES = [*DEMOS, "shading"]
TILE = (480, 270)


def screenshot(name: str, *flags: str) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "picture.png")
        command = [sys.executable, "-m", f"demos.{name}", "--screenshot", str(path), *flags]
        subprocess.run(command, cwd=PICTURES.parents[1], check=True, stdout=subprocess.DEVNULL)
        with Image.open(path) as picture:
            return picture.convert("RGB")


def sheet_of_methods() -> Image.Image:
    """Every method under a point of light, then the two that soften under a large one."""
    cases = [(name, name, 0.0) for name in METHODS]
    cases += [(f"{name}, large light", name, 0.9) for name in ("shadow map", "planar")]
    width, height = TILE
    sheet = Image.new("RGB", (2 * width + 4, 4 * height + 12), "white")
    window = open_window(*TILE, visible=False)
    demo, font = ShadowMethods(window), ImageFont.load_default(20)
    for number, (label, method, radius) in enumerate(cases):
        demo.method.text, demo.radius.value = method, radius
        demo.apply()
        if not demo.graph.passes:
            sys.exit(demo.remark)
        tile = demo.picture(with_text=False)
        ImageDraw.Draw(tile).text((14, height - 14), label, "#1c2230", font, anchor="ls")
        sheet.paste(tile, (number % 2 * (width + 4), number // 2 * (height + 4)))
    demo.graph.close()
    window.close()
    return sheet


def picture_of(name: str) -> Image.Image:
    if name == "shadow_methods":
        return sheet_of_methods()
    if name == "shading":
        return before_and_after()
    if name == "flight_sim":  # drawn at twice the size, for the thin wires
        return screenshot(name, "--no-text", "--size", "2560x1440").reduce(2)
    if name == "village":
        return screenshot(name, "--no-text")
    return screenshot(name, "--size", "960x540")


def as_jpeg(picture: Image.Image, most_bytes: int) -> bytes:
    """At the best quality that fits."""
    for quality in range(94, 0, -2):
        file = io.BytesIO()
        picture.save(file, "JPEG", quality=quality, subsampling=0, optimize=True)
        if file.tell() <= most_bytes:
            break
    return file.getvalue()


def main(names: list[str]) -> None:
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"there is no picture {unknown[0]!r}; choose from {', '.join(NAMES)}")
    PICTURES.mkdir(exist_ok=True)
    for name in names or NAMES:
        path = PICTURES / f"{name}.jpg"
        size = path.write_bytes(
            as_jpeg(picture_of(name), 150_000 if name in ("village", "flight_sim") else 80_000)
        )
        print(f"{path} ({size // 1000} kB)")


if __name__ == "__main__":
    main(sys.argv[1:])
