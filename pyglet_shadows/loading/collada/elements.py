"""A COLLADA file's elements, found by their URLs, and the numbers in them."""

from __future__ import annotations

import re
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray

from ...core.errors import BadValueError
from .. import text, xml_text
from ..model_file import ModelFile


class Elements:
    """The XML tree under `root`, indexed."""

    def __init__(self, source: ModelFile) -> None:
        self.source = source
        self.root = xml_text.parse(source.data)
        if self.root.tag != "COLLADA":
            raise BadValueError("it is XML, but not COLLADA")
        # Exporters give a material and its effect one id, or refer to a thing by its name.
        self._by_id: dict[tuple[str, str], Element] = {}
        for attribute in ("id", "name"):
            for element in self.root.iterfind(f".//*[@{attribute}]"):
                key = element.tag, xml_text.readable(element.attrib[attribute])
                self._by_id.setdefault(key, element)

    def find(self, tag: str, url: str | None) -> Element | None:
        return self._by_id.get((tag, _target(url)))

    def follow(self, tag: str, url: str | None) -> Element | None:
        """As `find`, with a warning if there is no such element."""
        element = self.find(tag, url)
        if element is None:
            self.source.context.warn(f"the {tag} {_target(url)!r} is used but is not in the file")
        return element


def _target(url: str | None) -> str:
    return xml_text.readable((url or "").strip().removeprefix("#"))


def name_of(element: Element) -> str:
    return xml_text.readable_name(element.get("id") or element.get("name") or element.tag)


def numbers(element: Element | None, dtype: type = np.float64) -> NDArray[Any]:
    """The numbers in an element. Some exporters obey the locale, and write decimal commas."""
    if element is None:
        return np.zeros(0, dtype)
    content = element.text or ""
    if "," in content:
        content = re.sub(r",\s", " ", content).replace(",", ".")
    try:
        return text.numbers(text.with_plain_nans(content), dtype)
    except ValueError as error:
        raise BadValueError(f"in a <{element.tag}>, {error}") from None


def exactly(count: int, element: Element) -> NDArray[np.float64]:
    values = numbers(element)
    if len(values) != count:
        raise BadValueError(f"a <{element.tag}> has {len(values):,} numbers, not {count}")
    return values
