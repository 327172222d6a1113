"""Raw files by content hash: in a local folder, or wherever fsspec reaches."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import fsspec
from fsspec.implementations.local import LocalFileSystem

from records.errors import RecordError
from workers.errors import ConfigError, UnavailableError

_PARTIAL = "partial"
_ABANDONED_AFTER_S = 86_400
_FLUSHES_AT_ONCE = 8  # a journal commits those that wait together


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class FileStore:
    """A file appears under its hash only once it is whole and on disk, and never changes after."""

    def __init__(self, url: str) -> None:
        try:
            self.fs, self._root = fsspec.core.url_to_fs(url)
        except (ImportError, ValueError) as error:
            raise ConfigError("config_invalid", f"files_url cannot be used: {error}") from None
        self.folder = Path(self._root) if isinstance(self.fs, LocalFileSystem) else None
        with _outages():
            self.fs.makedirs(f"{self._root}/{_PARTIAL}", exist_ok=True)

    def get(self, name: str) -> bytes:
        with _outages():
            try:
                data: bytes = Path(self.path(name)).read_bytes() if self.folder else self.fs.cat_file(self.path(name))
            except FileNotFoundError:
                self.check()  # a share that is not mounted has lost nothing
                message = f"The file store has no file {name}. Restore it from a backup, or submit the record again."
                raise RecordError("file_lost", message) from None
        return data

    def check(self) -> None:
        """Raises unless a file can be written."""
        partial = self.partial_path()
        with _outages():
            try:
                self.fs.pipe_file(partial, b"ready")
            finally:
                with suppress(FileNotFoundError):
                    self.fs.rm_file(partial)

    def remove_abandoned(self) -> None:
        """Half-written files, left by a process that was killed."""
        for path in (self.folder / _PARTIAL).glob("*") if self.folder else ():
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                    path.unlink()

    def path(self, name: str) -> str:
        return f"{self._root}/{name[:2]}/{name}"

    def partial_path(self) -> str:
        return f"{self._root}/{_PARTIAL}/{uuid.uuid4().hex}"


class Deposit:
    """Files on their way into the store. They are flushed together, which a disk does far quicker than one by one."""

    def __init__(self, files: FileStore) -> None:
        self._files = files
        self._partial: dict[str, str] = {}  # by hash

    def add(self, data: bytes) -> str:
        files, name = self._files, digest(data)
        exists = os.path.exists if files.folder else files.fs.exists
        with _outages():
            if name in self._partial or exists(files.path(name)):
                return name
            partial = self._partial[name] = files.partial_path()
            try:
                if files.folder:
                    Path(partial).write_bytes(data)
                else:
                    files.fs.pipe_file(partial, data)
            except BaseException:
                self._discard(name)
                raise
        return name

    def commit(self) -> None:
        """When it returns, every file that was added is on disk under its hash."""
        moves = {partial: self._files.path(name) for name, partial in self._partial.items()}
        with _outages():
            if self._files.folder:
                _move_durably(moves)
            else:
                for partial, path in moves.items():
                    self._files.fs.makedirs(path.rpartition("/")[0], exist_ok=True)
                    self._files.fs.mv(partial, path)
        self._partial.clear()

    def close(self) -> None:
        """Removes what was not committed."""
        for name in list(self._partial):
            self._discard(name)

    def _discard(self, name: str) -> None:
        with suppress(Exception):  # the store has just failed; `remove_abandoned` gets what is left
            self._files.fs.rm_file(self._partial.pop(name))


def _move_durably(moves: dict[str, str]) -> None:
    """Not through fsspec, which has no way to flush to the disk."""
    if len(moves) > _FLUSHES_AT_ONCE:
        with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as threads:
            list(threads.map(_flush, moves))
    else:
        list(map(_flush, moves))
    folders = {Path(path).parent for path in moves.values()}
    for folder in [folder for folder in folders if not folder.exists()]:
        folder.mkdir(exist_ok=True)
        folders.add(folder.parent)
    for partial, path in moves.items():
        Path(partial).replace(path)
    if os.name == "posix":  # Windows cannot open a folder, and needs no flush of one
        for folder in folders:
            _flush(folder, os.O_RDONLY)


def _flush(path: str | Path, mode: int = os.O_WRONLY) -> None:
    descriptor = os.open(path, mode)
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
