"""ZIP archives, read in memory: nothing is ever extracted to a path."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from records.errors import RecordError
from records.formats.limits import Limits, enforce
from records.formats.text import decode_text

ZIP_MAGIC = b"PK\x03\x04"
_DIRECTORY_ENTRY = b"PK\x01\x02"
_END_SEARCH_BYTES = (1 << 16) + 22  # how much zipfile reads when it looks for the end record
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, OverflowError, RuntimeError)


@dataclass
class Budget:
    """What one archive or upload has used so far, with all that is nested in it."""

    limits: Limits
    files: int = 0
    unpacked_bytes: int = 0

    def spend(self, files: int, unpacked_bytes: int, source: str) -> None:
        enforce(self.files + files, self.limits.files, "files", source)
        enforce(self.unpacked_bytes + unpacked_bytes, self.limits.unpacked_bytes, "unpacked bytes", source)
        self.files += files
        self.unpacked_bytes += unpacked_bytes


def safe_path(name: str, source: str) -> str:
    """A relative, "/"-separated path. A name that climbs out of its folder is refused."""
    parts = [part for part in re.sub(r"^[A-Za-z]:", "", name).replace("\\", "/").split("/") if part not in ("", ".")]
    if ".." in parts:
        message = f"{source}: the path {name!r} points outside its folder. Send the files under plain names."
        raise RecordError("unsafe_path", message, source)
    return re.sub(r"[\x00-\x1f\x7f]", "_", "/".join(parts))


class Archive:
    def __init__(self, stream: IO[bytes], source: str, budget: Budget) -> None:
        self._source = source
        guarded = _DirectoryGuard(stream, source, budget.limits)
        with _damage_reported(source):
            self._zip = zipfile.ZipFile(guarded)
        guarded.watching = False
        entries = [entry for entry in self._zip.infolist() if not entry.filename.endswith(("/", "\\"))]
        budget.spend(len(entries), sum(entry.file_size for entry in entries), source)
        paths = [safe_path(name, source) for name in _names(entries)]
        self._entries = dict(zip(paths, entries, strict=True))
        if len(self._entries) < len(entries):
            message = f"{source}: two files in the archive have the same path. Pack them under different names."
            raise RecordError("bad_archive", message, source)
        self.sizes = {path: entry.file_size for path, entry in self._entries.items()}

    def read(self, path: str) -> bytes:
        entry, source = self._entries[path], f"{self._source}/{path}"
        if entry.flag_bits & _ENCRYPTED:
            raise RecordError("bad_archive", f"{source} needs a password. Unpack the archive first.", source)
        # zipfile cannot bound the output of the other methods.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            message = f"{source} is not compressed with Deflate. Unpack the archive, or pack it as an ordinary ZIP."
            raise RecordError("bad_archive", message, source)
        with _damage_reported(source), self._zip.open(entry) as member:
            # Without a size, zipfile inflates all there is before it looks at what the entry claimed.
            return member.read(entry.file_size + 1)


class _DirectoryGuard(io.RawIOBase):
    """Counts the directory's entries as it is read, before zipfile builds an object for each of millions."""

    def __init__(self, stream: IO[bytes], source: str, limits: Limits) -> None:
        self._stream, self._source, self._limits = stream, source, limits
        self.watching = True

    def read(self, size: int = -1, /) -> bytes:
        data = self._stream.read(size)
        if self.watching and len(data) > _END_SEARCH_BYTES:
            entries = data.count(_DIRECTORY_ENTRY)
            if entries > 2 * self._limits.files:  # folders have entries too
                enforce(entries, self._limits.files, "files", self._source)
        return data

    def seek(self, offset: int, whence: int = 0, /) -> int:
        return self._stream.seek(offset, whence)

    def seekable(self) -> bool:
        return True


@contextmanager
def _damage_reported(source: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        message = f"{source}: the ZIP archive is damaged or cut short ({error}). Copy or pack it again."
        raise RecordError("bad_archive", message, source) from error


def _names(entries: list[zipfile.ZipInfo]) -> list[str]:
    """Windows writes names in the local code page. One guess for all of them keeps a CFG's name equal to its DAT's."""
    legacy = {
        position: entry.orig_filename.encode("cp437")
        for position, entry in enumerate(entries)
        if not entry.flag_bits & _UTF8_NAME and not entry.orig_filename.isascii()
    }
    encoding = decode_text(b"/" + b"/".join(legacy.values()).replace(b"\0", b"")).encoding
    return [
        legacy[position].decode(encoding, "replace") if position in legacy else entry.orig_filename
        for position, entry in enumerate(entries)
    ]
