"""Gem Hop: a game in plain pyglet. The lines marked ADDED give it shadows and fog."""

from __future__ import annotations

import argparse
import math
import os
import random
import re
import sys
from typing import Any

import pyglet
from pyglet.math import Mat4, Vec3

from pyglet_shadows import DirectionalLight, FogPass, RenderGraph, ShadowMapPass  # ADDED

SKY = (0.66, 0.8, 0.93)
HALF_FIELD, RADIUS = 11.0, 0.45
SPEED, JUMP, GRAVITY = 6.0, 9.5, 24.0
KEYS = "Arrows or WASD: roll    Space: jump    Tab: shadows {}    Esc: quit"

# x, z, width, height and depth. A gem floats over each.
BLOCKS = [
    (3.5, 1, 2.4, 1.0, 2.4),
    (6, -2, 2.2, 2.2, 2.2),
    (3, -5, 2.2, 3.4, 2.2),
    (-1, -6.5, 2.6, 4.4, 1.8),
    (-5, 0, 3, 1.2, 3),
    (-7, -4, 2, 2.4, 2),
    (7.5, 6, 2, 0.8, 2),
]
TREES = [(-9, 5), (-3.5, -3), (9.5, -7), (-9.5, -9), (9.5, 2), (5.5, -9.5), (-5.5, 8)]


def add_shadows(window: Any, batch: Any) -> RenderGraph:  # ADDED
    sun, haze = (
        DirectionalLight((0.9, -1, -0.25)),
        FogPass("exp2", color=SKY, density=0.014),
    )  # ADDED
    graph = RenderGraph(window, lights=[sun], passes=[ShadowMapPass(), haze], ambient=0.4)  # ADDED
    graph.add_batch(batch, bounds=((-12, -3, -12), (12, 8, 12)))  # ADDED
    return graph.attach()  # ADDED


class Game:
    def __init__(self, window: Any) -> None:
        self.window, self.batch = window, pyglet.graphics.Batch()
        self.models: list[Any] = []
        self.keys = pyglet.window.key.KeyStateHandler()
        self.position, self.rise, self.time, self.score = Vec3(0, RADIUS, 4), 0.0, 0.0, 0
        self.focus = self.position
        self.build_world()
        self.ball = self.add(pyglet.model.Sphere, (2 * RADIUS,), (1.0, 0.25, 0.2), self.position)
        self.places = [Vec3(x, height + 0.9, z) for x, z, _, height, _ in BLOCKS]
        gold = (1.0, 0.85, 0.1)
        self.gems = [self.add(pyglet.model.Cube, (0.5,) * 3, gold, at) for at in self.places]
        ink = (20, 30, 50)
        self.title = pyglet.text.Label(x=16, anchor_y="top", font_size=20, color=ink)
        self.help = pyglet.text.Label(KEYS.format("off"), 16, 10, font_size=12, color=ink)
        self.strip = pyglet.shapes.Rectangle(0, 0, 1, 32, (255, 255, 255, 170))
        pyglet.gl.glClearColor(*SKY, 1)
        pyglet.gl.glEnable(pyglet.gl.GL_CULL_FACE)
        window.push_handlers(self)
        window.push_handlers(self.keys)
        self.update(0)
        self.graph, self.has_shadows = add_shadows(window, self.batch), True  # ADDED

    def add(self, kind: Any, size: tuple[float, ...], color: tuple[float, ...], at: Vec3) -> Any:
        # Models in equal groups share one matrix, so each gets a group of its own.
        group = pyglet.graphics.Group(order=len(self.models))
        model = kind(*size, color=(*color, 1.0), batch=self.batch, group=group)
        model.matrix = Mat4.from_translation(at)
        self.models.append(model)
        return model

    def build_world(self) -> None:
        cube, side = pyglet.model.Cube, 2 * HALF_FIELD + 1
        self.add(cube, (side, 0.4, side), (0.62, 0.95, 0.45), Vec3(0, -0.2, 0))
        self.add(cube, (side - 0.6, 2.4, side - 0.6), (0.65, 0.47, 0.33), Vec3(0, -1.6, 0))
        for x, z, width, height, depth in BLOCKS:
            self.add(cube, (width, height, depth), (1.0, 0.9, 0.76), Vec3(x, height / 2, z))
        for x, z in TREES:
            self.add(cube, (0.35, 2, 0.35), (0.55, 0.36, 0.22), Vec3(x, 1, z))
            self.add(pyglet.model.Sphere, (2.2, 40, 40), (0.25, 0.7, 0.35), Vec3(x, 2.7, z))

    def floor_at(self, x: float, z: float) -> float:
        """The height at which the ball's centre rests."""
        tops = (
            height
            for block_x, block_z, width, height, depth in BLOCKS
            if abs(x - block_x) < width / 2 + RADIUS and abs(z - block_z) < depth / 2 + RADIUS
        )
        return max(tops, default=0) + RADIUS

    def is_free(self, x: float, y: float, z: float) -> bool:
        hits_tree = any(math.dist((x, z), tree) < RADIUS + 0.2 for tree in TREES)
        return max(abs(x), abs(z)) < HALF_FIELD and self.floor_at(x, z) <= y and not hits_tree

    def update(self, seconds: float) -> None:
        key, held, seconds = pyglet.window.key, self.keys, min(seconds, 0.1)
        self.time += seconds
        across = (held[key.RIGHT] or held[key.D]) - (held[key.LEFT] or held[key.A])
        along = (held[key.DOWN] or held[key.S]) - (held[key.UP] or held[key.W])
        x, y, z = self.position
        if self.is_free(x + across * SPEED * seconds, y, z):
            x += across * SPEED * seconds
        if self.is_free(x, y, z + along * SPEED * seconds):
            z += along * SPEED * seconds
        y += (self.rise - GRAVITY * seconds / 2) * seconds
        self.rise -= GRAVITY * seconds
        if y <= self.floor_at(x, z):
            y, self.rise = self.floor_at(x, z), 0.0
        self.position = Vec3(x, y, z)
        self.focus = self.focus.lerp(self.position, min(4 * seconds, 1))
        self.ball.matrix = Mat4.from_translation(self.position)
        self.update_gems()

    def update_gems(self) -> None:
        for index, gem in enumerate(self.gems):
            if self.places[index].distance(self.position) < 1:
                self.score += 1
                x, z = (random.uniform(1 - HALF_FIELD, HALF_FIELD - 1) for _ in "xz")
                self.places[index] = Vec3(x, self.floor_at(x, z) + random.uniform(0.4, 2), z)
            bob = Vec3(0, 0.15 * math.sin(2 * self.time + index), 0)
            spin = Mat4.from_rotation(1.5 * self.time + index + 1, Vec3(0.4, 1, 0.3).normalize())
            gem.matrix = Mat4.from_translation(self.places[index] + bob) @ spin
        self.title.text = f"Gems: {self.score}"

    def on_key_press(self, symbol: int, modifiers: int) -> None:
        x, y, z = self.position
        if symbol == pyglet.window.key.SPACE and y == self.floor_at(x, z):
            self.rise = JUMP
        if symbol == pyglet.window.key.TAB:  # ADDED
            self.has_shadows = not self.has_shadows  # ADDED
            (self.graph.attach if self.has_shadows else self.graph.detach)()  # ADDED
            self.help.text = KEYS.format("off" if self.has_shadows else "on")  # ADDED

    def on_draw(self) -> None:
        window, gl = self.window, pyglet.gl
        width, height = (max(side, 1) for side in window.size)
        window.clear()
        window.projection = Mat4.perspective_projection(width / height, 0.5, 100, 42)
        window.view = Mat4.look_at(
            self.focus + Vec3(0, 15, 12.5), self.focus + Vec3(0, 0, -4), Vec3(0, 1, 0)
        )
        gl.glEnable(gl.GL_DEPTH_TEST)
        self.batch.draw()
        gl.glDisable(gl.GL_DEPTH_TEST)
        window.projection = Mat4.orthogonal_projection(0, width, 0, height, -1, 1)
        window.view = Mat4()
        self.title.y, self.strip.width = height - 12, width
        for part in (self.strip, self.title, self.help):
            part.draw()


def parse_flags() -> argparse.Namespace:
    def size(text: str) -> tuple[int, int]:
        if match := re.fullmatch(r"([1-9]\d{0,3})x([1-9]\d{0,3})", text):
            return int(match[1]), int(match[2])
        raise argparse.ArgumentTypeError(f"expected a size such as 1280x720, not {text!r}")

    parser = argparse.ArgumentParser(prog="python -m demos.existing_game", description=__doc__)
    parser.add_argument("--screenshot", metavar="OUT.png", help="write a picture and stop")
    parser.add_argument("--frames", type=int, metavar="N", help="stop after N frames")
    parser.add_argument("--size", type=size, default=(1280, 720), metavar="WxH")
    flags = parser.parse_args()
    if flags.frames is not None and flags.frames < 1:
        parser.error(f"--frames must be at least 1, not {flags.frames}")
    return flags


def shoot(game: Game, frames: int, path: str) -> None:
    for _ in range(frames):
        game.window.flip()
        game.update(1 / 60)
        game.window.dispatch_event("on_draw")
    picture = pyglet.image.get_buffer_manager().get_color_buffer().get_image_data()
    width, height = picture.width, picture.height
    try:
        pyglet.image.ImageData(width, height, "RGB", picture.get_data("RGB", 3 * width)).save(path)
    except OSError as error:
        sys.exit(f"cannot write {path}: {error.strerror}")
    print(f"Wrote {os.path.abspath(path)}")


def play(game: Game, frames: int | None) -> None:
    drawn = 0

    @game.window.event
    def on_refresh(seconds: float) -> None:
        nonlocal drawn
        drawn += 1
        if drawn == frames:
            pyglet.app.exit()

    pyglet.clock.schedule_interval(game.update, 1 / 60)
    pyglet.app.run()


def main() -> None:
    flags = parse_flags()
    pyglet.options.headless = sys.platform == "linux" and not os.environ.get("DISPLAY")
    path = flags.screenshot or ("existing_game.png" if pyglet.options.headless else None)
    bits = dict.fromkeys(("red_size", "green_size", "blue_size", "alpha_size"), 8)
    config = pyglet.gl.Config(double_buffer=True, depth_size=24, **bits)  # type: ignore[abstract]
    window = pyglet.window.Window(
        *flags.size, caption="Gem Hop", resizable=True, visible=not path, config=config
    )
    game = Game(window)
    if path:
        shoot(game, flags.frames or 1, path)
    else:
        play(game, flags.frames)


if __name__ == "__main__":
    main()
