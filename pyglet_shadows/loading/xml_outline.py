"""A streaming look at an XML file's tags, to measure a model before trimesh builds it."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

from ..core.errors import BadValueError
from . import text

Attributes = dict[str, str]


def scan(
    data: bytes,
    on_start: Callable[[str, Attributes], None] | None = None,
    on_end: Callable[[str], None] | None = None,
) -> None:
    """Call back for each tag, named without its prefix. Entities and broken XML are refused."""
    parser = expat.ParserCreate()
    parser.EntityDeclHandler = _refuse_entity
    if on_start:
        parser.StartElementHandler = lambda tag, values: on_start(tag.rpartition(":")[2], values)
    if on_end:
        parser.EndElementHandler = lambda tag: on_end(tag.rpartition(":")[2])
    try:
        # As text, because expat knows few encodings, and the outline needs none of them.
        parser.Parse(text.decode(data).encode("utf-8", "replace").decode(), True)
    except expat.ExpatError as error:
        raise BadValueError(f"its XML is cut off or malformed: {error}") from None


def _refuse_entity(name: str, *_: object) -> None:
    raise BadValueError(f"it declares the XML entity {name!r}, and entities are not expanded")
