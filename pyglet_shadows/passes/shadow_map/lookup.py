"""The constants and uniforms of lookup.glsl that do not depend on the lights."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...geometry.fitting.cascades import BLEND, KERNEL_SHARE
from ...geometry.fitting.lamp import AHEAD
from ...gpu.glsl import Defines
from ...pipeline.frame import Frame
from .atlas import AtlasFormat
from .explain import PAINTED_VIEWS
from .map_records import ENDLESS, FIELDS, MARGIN, ROWS

if TYPE_CHECKING:
    from .shadow_map_pass import ShadowMapPass

LOOKUP = Path(__file__).with_name("lookup.glsl")
FILTERS = ("hard", "bilinear", "crisp", "pcf3", "pcf5")
POLYGON_OFFSET = 0.1, 2.0


def format_defines(format: AtlasFormat) -> Defines:
    return {
        "OWN_SIZE": float(format.side),
        "OWN_QUANTUM": 2.0 ** -min(format.depth_bits, 24),
        "OWN_PANE_LAYER": 1.0,  # from a map's layer to that of its glass
        "OWN_GLASS": format.has_glass,
    }


@cache
def setting_defines(
    filter: str, view: str | None, *, scales_bias: bool, offsets: bool, fades: bool
) -> Defines:
    return {
        **{f"OWN_{name.upper()}": name == filter for name in FILTERS},
        **{f"OWN_{name.upper()}": name == view for name in PAINTED_VIEWS},
        **{f"OWN_{name}": lowest for name, lowest in FIELDS.items()},
        "OWN_SCALES_BIAS": scales_bias,
        "OWN_OFFSETS": offsets,
        "OWN_FADES": fades,
        "OWN_AHEAD": AHEAD,
        "OWN_BLEND": BLEND,
        "OWN_KERNEL_SHARE": KERNEL_SHARE,
        "OWN_ENDLESS": ENDLESS / 2,
        "OWN_MARGIN": float(MARGIN),
        "OWN_POLYGON_FACTOR": POLYGON_OFFSET[0],
        "OWN_RECORD": ROWS,
    }


def setting_uniforms(step: ShadowMapPass, frame: Frame) -> dict[str, Any]:
    return {
        "own_pixel_size": frame.view.pixel_size,
        "own_bias": step.bias,
        "own_normal_offset": step.normal_offset,
        "own_distance": step.distance or ENDLESS,
    }
