"""An image together with the way in which it is sampled."""

from __future__ import annotations

import os
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from ..core import checks, limits
from ..core.errors import BadTypeError, BadValueError, MissingFileError
from .mipmaps import alpha_chain, color_chain

_wrap_mode = checks.one_of("repeat", "clamp", "mirror")


class Texture:
    """An image and its sampling. It cannot be changed: make a new one.

    Args:
        image: A PIL image, a path, a pyglet image, or an array with the top row first.
        wrap: "repeat", "clamp" or "mirror"; or a pair of them, for u and v.
        filter: "linear" or "nearest", where the image is enlarged.
        mipmaps: Whether the image is averaged where it is made smaller.
        transform: A 3×3 matrix for (u, v, 1). As in trimesh, v = 0 is the bottom row.
        uv_set: 0 for the mesh's uv, or 1 for its second set.
    """

    def __init__(
        self,
        image: Any,
        *,
        wrap: str | tuple[str, str] = "repeat",
        filter: str = "linear",
        mipmaps: bool = True,
        transform: ArrayLike | None = None,
        uv_set: int = 0,
    ) -> None:
        modes = wrap if isinstance(wrap, (tuple, list)) and len(wrap) == 2 else (wrap, wrap)
        matrix = np.eye(3) if transform is None else transform
        vars(self).update(
            image=_pil_image(image),
            wrap=tuple(_wrap_mode("Texture.wrap", mode) for mode in modes),
            filter=checks.one_of("linear", "nearest")("Texture.filter", filter),
            mipmaps=checks.flag("Texture.mipmaps", mipmaps),
            transform=checks.numbers("Texture.transform", matrix, (3, 3)),
            uv_set=checks.integer(0, 1)("Texture.uv_set", uv_set),
        )
        limits.refuse_over(limits.TEXTURE_SIDE, max(self.image.size), "texels a side in a texture")
        if not min(self.image.size):
            raise BadValueError("Texture.image is empty")

    image: Image.Image
    wrap: tuple[str, str]
    filter: str
    mipmaps: bool
    transform: NDArray[np.float64]
    uv_set: int

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Texture cannot be changed: make a new one with that {name}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Texture) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @cached_property
    def _key(self) -> tuple[object, ...]:
        placement = self.transform.tobytes(), self.uv_set
        return id(self.image), self.wrap, self.filter, self.mipmaps, placement

    @cached_property
    def _has_alpha(self) -> bool:
        return self.image.has_transparency_data and bool(self._pixels()[..., 3].min() < 255)

    @cached_property
    def _color_chains(self) -> dict[str, list[NDArray[np.uint8]]]:
        """Kept, since a game may change the cutoff in every frame."""
        return {}

    def _levels(self, weighting: str, cutoff: float | None) -> list[NDArray[np.uint8]]:
        """`_pixels` and its mipmaps, for where its alpha counts."""
        pixels = self._pixels()
        if weighting not in self._color_chains:
            self._color_chains[weighting] = color_chain(pixels, weighting)
        alphas = alpha_chain(pixels[..., 3], cutoff, self.filter == "linear")
        levels = list(map(np.dstack, zip(self._color_chains[weighting], alphas, strict=True)))
        return levels if self.mipmaps else levels[:1]

    def _resized(self, side: int) -> Texture:
        shrinks = max(self.image.size) > side
        smooth = shrinks or self.filter == "linear"
        resampling = Image.Resampling.BILINEAR if smooth else Image.Resampling.NEAREST
        return Texture(Image.fromarray(self._pixels()[::-1]).resize((side, side), resampling))

    def _pixels(self) -> NDArray[np.uint8]:
        """RGBA, bottom row first."""
        image = self.image
        try:
            image.load()
        except OSError as error:
            raise BadValueError(f"a texture's image cannot be read: {error}") from None
        if image.mode.startswith("I"):  # Pillow would clip 16-bit grey to white
            image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
        return np.asarray(image.convert("RGBA"))[::-1]


def texture(name: str, value: Any) -> Texture:
    """Check a texture argument: a Texture, or anything that one can be made from."""
    try:
        return value if isinstance(value, Texture) else Texture(value)
    except (BadTypeError, BadValueError) as error:
        raise type(error)(f"{name}: {error}") from None


def _pil_image(source: Any) -> Image.Image:
    if isinstance(source, Image.Image):
        return source
    if isinstance(source, (str, os.PathLike)):
        return _read(os.fspath(source))
    if isinstance(source, np.ndarray):
        return _from_array(source)
    if hasattr(source, "get_image_data"):
        data = source.get_image_data()
        rows = data.get_bytes("RGBA", -4 * data.width)
        return Image.frombytes("RGBA", (data.width, data.height), bytes(rows))
    raise BadTypeError(f"expected an image, an array or a path, not {source!r:.80}")


def _read(path: str) -> Image.Image:
    try:
        with Image.open(path) as image:
            if max(image.size) <= limits.TEXTURE_SIDE:
                image.load()
            return image
    except FileNotFoundError:
        raise MissingFileError(f"there is no file {path}") from None
    except (OSError, Image.DecompressionBombError) as error:
        raise BadValueError(f"{path} cannot be read as an image: {error}") from None


def _from_array(array: NDArray[Any]) -> Image.Image:
    if array.ndim < 2 or array.shape[2:] not in ((), (3,), (4,)) or array.dtype.kind not in "iuf":
        raise BadValueError(
            f"an image array must be numbers of shape (h, w), (h, w, 3) or (h, w, 4), "
            f"not {array.dtype} of shape {array.shape}"
        )
    scaled = np.rint(array * 255) if array.dtype.kind == "f" else array
    if not ((scaled >= 0) & (scaled <= 255)).all():
        raise BadValueError("an image array must hold floats in 0..1 or integers in 0..255")
    return Image.fromarray(scaled.astype(np.uint8))
