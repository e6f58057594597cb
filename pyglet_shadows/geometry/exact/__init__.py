"""Shadows at object precision: polygon clipping and scan lines, on plain arrays.

Both methods start from `project_shadows`, which lays every caster's shadow on the faces behind
it. `split_by_light` cuts the faces along those shadows, and `scan_view` cuts the visible spans
of a picture along them.
"""

from .inputs import MAX_TRIANGLES
from .polygons import Split, split_by_light
from .progress import Progress
from .scanline import EMPTY, LIT, SHADOWED, Scan, scan_shadows, scan_view, scanline_mask
from .shadows import ProjectedShadows, project_shadows

__all__ = [
    "EMPTY",
    "LIT",
    "MAX_TRIANGLES",
    "SHADOWED",
    "Progress",
    "ProjectedShadows",
    "Scan",
    "Split",
    "project_shadows",
    "scan_shadows",
    "scan_view",
    "scanline_mask",
    "split_by_light",
]
