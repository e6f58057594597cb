"""Shadows, fog and transparency for pyglet games and trimesh scenes."""

from .camera import Camera, WindowCamera
from .errors import ShadowsError, ShadowsWarning
from .geometry.planar import planar_shadow_matrix
from .graph import RenderGraph
from .host.opening import open_window
from .lights import AreaLight, DirectionalLight, PointLight, SpotLight
from .loading import load_scene
from .material import Material
from .passes.fog import FogPass
from .passes.planar import PlanarShadowPass
from .passes.shadow_map import ShadowMapPass
from .passes.transparency import TransparencyPass
from .pipeline.base import Pass
from .texture import Texture
from .version import __version__

__all__ = [
    "AreaLight",
    "Camera",
    "DirectionalLight",
    "FogPass",
    "Material",
    "Pass",
    "PlanarShadowPass",
    "PointLight",
    "RenderGraph",
    "ShadowMapPass",
    "ShadowsError",
    "ShadowsWarning",
    "SpotLight",
    "Texture",
    "TransparencyPass",
    "WindowCamera",
    "__version__",
    "load_scene",
    "open_window",
    "planar_shadow_matrix",
]
