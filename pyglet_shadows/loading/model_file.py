"""A model's bytes, and guarded access to the files that it names."""

from __future__ import annotations

import io
import posixpath
import re
from urllib.parse import unquote

from PIL import Image

from ..core import limits
from ..core.errors import BadValueError
from .folders import Folder, OutsideError
from .load_context import LoadContext
from .text import readable, spellings

HOW_TO_ALLOW_OUTSIDE = "call load_scene with allow_outside=True"

_URL = re.compile(r"[a-z][a-z0-9+.-]+://", re.IGNORECASE)
# Not all that Pillow knows: for some formats it would start another program.
_IMAGE_FORMATS = {"AVIF", "BMP", "DDS", "GIF", "JPEG", "PNG", "PPM", "PSD", "TGA", "TIFF", "WEBP"}
_KTX = b"\xabKTX "
_NO_KTX = (
    "its KTX2 (Basis Universal) textures are compressed for GPUs and cannot be read: "
    "convert them to PNG or JPEG"
)


class UnavailableError(BadValueError):
    """A file that the model names cannot be had. Only some models can do without it."""


class ModelFile:
    """One model file."""

    def __init__(self, name: str, data: bytes, folder: Folder, context: LoadContext) -> None:
        self.name = name
        self.data = data
        self.context = context
        self._folder = folder
        self._images: dict[str, Image.Image | None] = {}

    def read(self, name: str, what: str) -> bytes:
        """A file that the model names. `what` says what it is for, in the error."""
        label = f"the {what} {readable(name)!r}"
        if _URL.match(name) and not name.lower().startswith("file:"):
            raise UnavailableError(f"{label} is a URL, and none is followed")
        is_outside = False
        for path in _paths_for(name):
            try:
                if (data := self._folder.read(path)) is not None:
                    return data
            except OutsideError:
                is_outside = True
        if is_outside:
            raise UnavailableError(
                f"{label} is outside the model's folder: to read it, {HOW_TO_ALLOW_OUTSIDE}"
            )
        raise UnavailableError(f"{label} is missing")

    def image(self, name: str) -> Image.Image | None:
        """The image in a file that the model names, or None and a warning."""
        if name not in self._images:
            try:
                self._images[name] = self.decode_image(self.read(name, "texture"), readable(name))
            except UnavailableError as problem:
                self.context.warn(str(problem))
                self._images[name] = None
        return self._images[name]

    def decode_image(self, data: bytes, name: str) -> Image.Image | None:
        """An image, measured before it is unpacked; or None and a warning."""
        if data.startswith(_KTX):
            self.context.warn(_NO_KTX)
            return None
        Image.init()
        formats = [known for known in Image.ID if known in _IMAGE_FORMATS]
        try:
            image = Image.open(io.BytesIO(data), formats=formats)
            what = f"texels a side in the texture {name!r}"
            limits.refuse_over(limits.TEXTURE_SIDE, max(image.size), what)
            self.context.reserve_bytes(4 * image.width * image.height, "of textures")
            image.load()
        except Image.DecompressionBombError as error:
            raise BadValueError(f"the texture {name!r} is too large: {error}") from None
        except BadValueError:
            raise
        except (OSError, SyntaxError, ValueError, EOFError):
            self.context.warn(
                f"the texture {name!r} is damaged, or in a format that cannot be read"
            )
            return None
        return image


def _paths_for(name: str) -> list[str]:
    """Where to look: as written, then near the model, as a path from the author's disk fails."""
    written = []
    for spelling in spellings(name.strip("\"' ")):
        written.append(spelling)
        written += spellings(unquote(spelling, errors="surrogateescape"))
    written = [path.replace("\\", "/") for path in written if "\0" not in path]
    near = [folder + posixpath.basename(path) for folder in ("", "textures/") for path in written]
    paths = [path for path in written if not path.lower().startswith("file:")]
    return list(dict.fromkeys(paths + near))
