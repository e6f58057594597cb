"""Shadows, fog and transparency for pyglet games and trimesh scenes."""

from .analysis import LightSplit, scanline_mask, split_by_light
from .camera import Camera, WindowCamera
from .errors import ShadowsError, ShadowsWarning
from .geometry.planar import planar_shadow_matrix
from .graph import RenderGraph
from .host.opening import open_window
from .host.overlay import StatsOverlay
from .lights import AreaLight, DirectionalLight, PointLight, SpotLight
from .loading import load_scene
from .material import Material
from .passes.blob import BlobShadowPass
from .passes.fog import FogPass
from .passes.planar import PlanarShadowPass
from .passes.polygon import PolygonShadowPass
from .passes.scanline import ScanlineShadowPass
from .passes.shadow_map import ShadowMapPass
from .passes.transparency import TransparencyPass
from .passes.volumes import ShadowVolumePass
from .pipeline.base import Pass
from .texture import Texture
from .version import __version__

__all__ = [
    "AreaLight",
    "BlobShadowPass",
    "Camera",
    "DirectionalLight",
    "FogPass",
    "LightSplit",
    "Material",
    "Pass",
    "PlanarShadowPass",
    "PointLight",
    "PolygonShadowPass",
    "RenderGraph",
    "ScanlineShadowPass",
    "ShadowMapPass",
    "ShadowVolumePass",
    "ShadowsError",
    "ShadowsWarning",
    "SpotLight",
    "StatsOverlay",
    "Texture",
    "TransparencyPass",
    "WindowCamera",
    "__version__",
    "load_scene",
    "open_window",
    "planar_shadow_matrix",
    "scanline_mask",
    "split_by_light",
]
