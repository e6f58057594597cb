"""Shadows, fog and transparency for pyglet games and trimesh scenes."""

from .analysis.shadow_data import LightSplit, scanline_mask, split_by_light
from .core.errors import ShadowsError, ShadowsWarning
from .core.version import __version__
from .geometry.planar import planar_shadow_matrix
from .graph import RenderGraph
from .host.opening import open_window
from .host.overlay import StatsOverlay
from .loading import load_scene
from .objects.camera import Camera
from .objects.environment import Environment
from .objects.game_cameras import MatrixCamera, WindowCamera
from .objects.lights import AreaLight, DirectionalLight, PointLight, SpotLight
from .objects.material import Material
from .objects.texture import Texture
from .passes.blob.blob_shadow_pass import BlobShadowPass
from .passes.fog.fog_pass import FogPass
from .passes.game_shaders.shader_source import SHADER_SOURCE
from .passes.occlusion.ambient_occlusion_pass import AmbientOcclusionPass
from .passes.planar.planar_shadow_pass import PlanarShadowPass
from .passes.polygon.polygon_shadow_pass import PolygonShadowPass
from .passes.scanline.scanline_shadow_pass import ScanlineShadowPass
from .passes.shadow_map.shadow_map_pass import ShadowMapPass
from .passes.tone_map.tone_map_pass import ToneMapPass
from .passes.transparency.transparency_pass import TransparencyPass
from .passes.volumes.shadow_volume_pass import ShadowVolumePass
from .pipeline.base import Pass

__all__ = [
    "SHADER_SOURCE",
    "AmbientOcclusionPass",
    "AreaLight",
    "BlobShadowPass",
    "Camera",
    "DirectionalLight",
    "Environment",
    "FogPass",
    "LightSplit",
    "Material",
    "MatrixCamera",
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
    "ToneMapPass",
    "TransparencyPass",
    "WindowCamera",
    "__version__",
    "load_scene",
    "open_window",
    "planar_shadow_matrix",
    "scanline_mask",
    "split_by_light",
]
