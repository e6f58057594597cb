"""XML in whatever encoding it declares, with its entities refused. Tags lose their prefixes."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import quote, unquote
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..core.errors import BadValueError
from . import text

Attributes = dict[str, str]

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""")
# Windows writes its own supersets under the standards' names.
_SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}


def scan(
    data: bytes,
    on_start: Callable[[str, Attributes], object] | None = None,
    on_end: Callable[[str], object] | None = None,
    on_text: Callable[[str], object] | None = None,
) -> None:
    """Call back for each tag, and for the text between them."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = _refuse_entity
    parser.CharacterDataHandler = on_text
    if on_start:
        parser.StartElementHandler = lambda tag, values: on_start(tag.rpartition(":")[2], values)
    if on_end:
        parser.EndElementHandler = lambda tag: on_end(tag.rpartition(":")[2])
    try:
        parser.Parse(_decode(data).lstrip(), True)  # as text, since expat knows few encodings
    except expat.ExpatError as error:
        raise BadValueError(f"its XML is cut off or malformed: {error}") from None


def parse(data: bytes) -> Element:
    builder = TreeBuilder()
    scan(data, builder.start, builder.end, builder.data)
    return builder.close()


def readable(uri: str) -> str:
    """A URI from the file, as its author typed it."""
    return text.readable(unquote(uri, errors="surrogateescape"))


def readable_name(name: str) -> str:
    """A name is no URI, so only the escapes that `_decode` may have made are undone."""
    return re.sub("(%[89A-F][0-9A-F])+", lambda escaped: readable(escaped[0]), name)


def _decode(data: bytes) -> str:
    if declared := _DECLARATION.match(data):
        with suppress(LookupError, UnicodeError):
            encoding = codecs.lookup(declared[1].decode()).name
            if not encoding.startswith("utf"):
                return data.decode(_SUPERSETS.get(encoding, encoding))
    content = text.decode(data)
    if content.isascii():
        return content
    # Bytes of an unknown code page are escaped as in a URI, so a file's name can still be matched.
    return re.sub("[\udc80-\udcff]+", lambda raw: quote(raw[0], errors="surrogateescape"), content)


def _refuse_entity(name: str, *_: object) -> None:
    raise BadValueError(f"it declares the XML entity {name!r}, and entities are not expanded")
