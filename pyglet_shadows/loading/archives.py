"""Zip and tar archives, measured first and then unpacked into memory."""

from __future__ import annotations

import io
import posixpath
import tarfile
import zipfile

from ..core import limits
from ..core.errors import BadValueError
from .load_context import LoadContext

_UTF8_NAME = 0x800
_ENCRYPTED = 0x1


def unpack_zip(data: bytes, context: LoadContext) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        context.reserve_bytes(sum(entry.file_size for entry in entries), "once unpacked")
        members = {}
        for entry in entries:
            if entry.flag_bits & _ENCRYPTED:
                raise BadValueError("the archive needs a password: unpack it first")
            # zipfile unpacks the other methods whole, however small they claim to be.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise BadValueError("the archive is not compressed with Deflate: unpack it first")
            with archive.open(entry) as member:
                members[_normal(_zip_name(entry))] = member.read(entry.file_size)
        return members


def unpack_tar(data: bytes, context: LoadContext) -> dict[str, bytes]:
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        for count, entry in enumerate(archive, 1):
            context.reserve_bytes(entry.size, "once unpacked")
            limits.refuse_over(limits.NODES, count, "files in an archive")
        streams = ((entry, archive.extractfile(entry)) for entry in archive if entry.isfile())
        return {_normal(entry.name): stream.read() for entry, stream in streams if stream}


def pack_zip(members: dict[str, bytes]) -> bytes:
    """An uncompressed zip, which holds no more than it says."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in members.items():
            archive.writestr(name.encode("utf-8", "replace").decode(), data)
    return buffer.getvalue()


def _zip_name(entry: zipfile.ZipInfo) -> str:
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    return entry.filename.encode("cp437", "replace").decode("utf-8", "surrogateescape")


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/")).lstrip("/")
