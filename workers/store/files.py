"""Raw files by content hash: in a local folder, or wherever fsspec reaches."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import fsspec
from fsspec.implementations.local import LocalFileSystem

from records.errors import RecordError
from workers.errors import ConfigError, UnavailableError

_PARTIAL = "partial"
_ABANDONED_AFTER_S = 3600


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class FileStore:
    """A file appears under its hash only once it is whole and on disk, and never changes after."""

    def __init__(self, url: str) -> None:
        try:
            self._fs, self._root = fsspec.core.url_to_fs(url)
        except (ImportError, ValueError) as error:
            raise ConfigError("config_invalid", f"files_url cannot be used: {error}") from None
        self.folder = Path(self._root) if isinstance(self._fs, LocalFileSystem) else None
        with _outages():
            self._fs.makedirs(f"{self._root}/{_PARTIAL}", exist_ok=True)

    def put(self, data: bytes) -> str:
        name = digest(data)
        with _outages():
            if self.folder:
                self._put_local(Path(self._path(name)), data)
            elif not self._fs.exists(self._path(name)):
                partial = self._partial()
                self._fs.pipe_file(partial, data)
                self._fs.makedirs(self._path(name).rpartition("/")[0], exist_ok=True)
                self._fs.mv(partial, self._path(name))
        return name

    def get(self, name: str) -> bytes:
        with _outages():
            try:
                data: bytes = (
                    Path(self._path(name)).read_bytes() if self.folder else self._fs.cat_file(self._path(name))
                )
            except FileNotFoundError:
                self.check()  # a share that is not mounted has lost nothing
                message = f"The file store has no file {name}. Restore it from a backup, or submit the record again."
                raise RecordError("file_lost", message) from None
        return data

    def check(self) -> None:
        """Raises unless a file can be written."""
        partial = self._partial()
        with _outages():
            try:
                self._fs.pipe_file(partial, b"ready")
            finally:
                with suppress(FileNotFoundError):
                    self._fs.rm_file(partial)

    def remove_abandoned(self) -> None:
        """Half-written files, left by a process that was killed."""
        for path in (self.folder / _PARTIAL).glob("*") if self.folder else ():
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                    path.unlink()

    def _path(self, name: str) -> str:
        return f"{self._root}/{name[:2]}/{name}"

    def _partial(self) -> str:
        return f"{self._root}/{_PARTIAL}/{uuid.uuid4().hex}"

    def _put_local(self, path: Path, data: bytes) -> None:
        """Not through fsspec, which has no way to flush to the disk."""
        if path.exists():
            return
        partial = Path(self._partial())
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if not path.parent.exists():
                path.parent.mkdir(exist_ok=True)
                _flush_folder(path.parent.parent)
            partial.replace(path)
        except OSError:
            partial.unlink(missing_ok=True)
            raise
        _flush_folder(path.parent)


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _outages() -> Iterator[None]:
    try:
        yield
    except (RecordError, UnavailableError, MemoryError):
        raise
    except Exception as error:  # each fsspec back end has errors of its own
        cause = getattr(error, "strerror", None) or type(error).__name__
        raise UnavailableError("files_unavailable", f"The file store cannot be used: {cause}.") from error
