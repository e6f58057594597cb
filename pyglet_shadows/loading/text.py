"""Text as people's tools save it, in any encoding and with any line end."""

from __future__ import annotations

import codecs
import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp932", "gbk", "cp949", "big5", "cp1253", "cp1254"),
    *("cp1255", "cp1256", "cp1257", "cp874", "mac_roman", "cp437", "cp850", "cp866", "koi8_r"),
    *("iso8859_2", "latin_1"),
)
_WINDOWS_NAN = re.compile(r"1\.#(?:IND|QNAN|SNAN|INF)\d*|nan\(\w+\)")


def decode(data: bytes) -> str:
    """The text, with "\\n" for line ends.

    A legacy code page cannot be told from a few names, and the numbers do not depend on it. So
    its bytes are kept as surrogates, until `spellings` can compare them with real names.
    """
    if encoding := wide_encoding(data):
        text = data.decode(encoding, "replace")
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = data.decode("ascii", "surrogateescape")
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # padding, and DOS's end-of-file mark
    if "\r" not in text:
        return text
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zeros between the first letters."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:4:2], data[1:4:2]
    if all(even) and odd == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if all(odd) and even == b"\0\0" else None


def spellings(name: str) -> list[str]:
    """What a name from `decode` may have been, the likeliest first."""
    if not any("\udc80" <= letter <= "\udcff" for letter in name):
        return [name]
    raw = name.encode("utf-8", "surrogateescape")
    found = []
    for code_page in ("utf-8", *_CODE_PAGES):
        with suppress(UnicodeDecodeError):
            found.append(raw.decode(code_page))
    return list(dict.fromkeys(found))


def readable(name: str) -> str:
    """A name from `decode` that can be printed."""
    return spellings(name)[0]


def fold(name: str) -> str:
    """Equal for names that Windows or macOS take for the same."""
    return unicodedata.normalize("NFC", name).casefold()


def with_plain_nans(content: str) -> str:
    """Microsoft's C library prints NaN as 1.#QNAN or nan(ind), mostly for a normal of no length."""
    has_any = "1.#" in content or "nan(" in content
    return _WINDOWS_NAN.sub("nan", content) if has_any else content


def numbers(content: str, dtype: type = np.float64) -> NDArray[Any]:
    """All the words of a text as numbers. A ValueError names the first word that is none."""
    if not content or content.isspace():
        return np.zeros(0, dtype)
    is_whole = dtype is not np.float64
    with suppress(ValueError):
        if not (is_whole and "." in content):  # NumPy 1 would drop the fraction
            return np.loadtxt([content.replace("\n", " ")], dtype, comments=None, ndmin=1)
    words = content.split()
    wrong = next((word for word in words if not is_number(word)), None)
    if wrong is None:
        values = np.array(words, np.float64)
        is_wrong = is_whole & ((values != values.round()) | (np.abs(values) > 2**53))
        if not is_wrong.any():
            return values.astype(dtype)
        wrong = words[is_wrong.argmax()]
    kind = "whole number" if is_whole else "number such as 1.5"
    raise ValueError(f"{readable(wrong)[:40]!r} is no {kind}")


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
