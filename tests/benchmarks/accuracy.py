"""Shadow maps at their defaults against ray casts: python -m tests.benchmarks.accuracy"""

import argparse
import sys
from pathlib import Path

from PIL import Image

import pyglet_shadows as ps
from tests.benchmarks.scenes import CASES
from tests.support import rays

SIZE = (1280, 720)
MOST_WRONG, MOST_ACNE_AND_LEAK = 0.2, 0.01


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--pictures", type=Path, help="a folder; red is false shadow, blue a leak")
    args = parser.parse_args()
    window, short = ps.open_window(*SIZE, visible=False), 0
    print("| Scene | Wrong, % | Acne + leak, % | Seep, % |\n|---|---:|---:|---:|")
    for name in args.cases or CASES:
        case = CASES[name]()
        settings = {"camera": case.camera, "lights": [case.light], "ambient": 0, "samples": 1}
        with ps.RenderGraph(window, case.scene, **settings) as graph:
            kept, picture = rays.kept_light(graph), graph.capture()[..., :3]
        truth = rays.trace(case.scene, case.camera, case.light, SIZE)
        score = rays.score(truth, kept)
        short += (
            score.wrong > MOST_WRONG
            or max(score.acne + score.leak, score.seep) > MOST_ACNE_AND_LEAK
        )
        print(
            f"| {name} | {score.wrong:.3f} | {score.acne + score.leak:.3f} | {score.seep:.3f} |",
            flush=True,
        )
        if args.pictures:
            picture[truth.judged & truth.lit & (kept <= 0.5)] = (255, 0, 0)
            picture[truth.judged & ~truth.lit & (kept > 0.5)] = (0, 90, 255)
            picture[truth.sealed & (kept > 0.1)] = (0, 90, 255)
            args.pictures.mkdir(parents=True, exist_ok=True)
            Image.fromarray(picture).save(args.pictures / f"{name}.png")
    print(f"\n{short} over {MOST_WRONG}% wrong or {MOST_ACNE_AND_LEAK}% acne + leak or seep")
    return bool(short)


if __name__ == "__main__":
    sys.exit(main())
