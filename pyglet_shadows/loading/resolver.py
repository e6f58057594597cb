"""trimesh's hook for a model's other files, for the readers that open their own textures."""

from __future__ import annotations

from trimesh.resolvers import ZipResolver

from ..core.errors import BadValueError
from .model_file import ModelFile


class ImageResolver(ZipResolver):
    """Gives out only images that `ModelFile` allows. Use it in a `with`, which raises a refusal."""

    def __init__(self, source: ModelFile) -> None:
        super().__init__({})
        self._source = source
        self._refusal: BadValueError | None = None

    def get(self, name: str) -> bytes:
        try:
            image = self._source.image(name)
        except BadValueError as error:
            self._refusal = error  # trimesh swallows whatever a resolver raises
            raise
        if image is None:
            raise FileNotFoundError(name)
        return self._source.read(name, "texture")

    def __enter__(self) -> ImageResolver:
        return self

    def __exit__(self, *_: object) -> None:
        if self._refusal is not None:
            raise self._refusal
