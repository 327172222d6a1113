"""Write a record as COMTRADE: a CFG with its DAT, or a single CFF."""

import os
from pathlib import Path
from typing import Literal, get_args

from records.errors import RecordError
from records.formats.comtrade.encode import encode_record
from records.formats.pairing import split_name
from records.record import Record

FileType = Literal["ASCII", "BINARY", "BINARY32", "FLOAT32"]
Revision = Literal["1999", "2013"]


def write(
    record: Record, path: str | os.PathLike[str], file_type: FileType = "BINARY", revision: Revision | None = None
) -> tuple[Path, ...]:
    """Write to a path ending in .cfg or .cff, with the side files beside it. Returns the paths, that one first."""
    target = Path(path)
    files = record_files(record, target.name, file_type, revision)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # The CFG comes last, so that whatever watches the folder never finds it without its DAT.
        for name, data in reversed(files.items()):
            target.with_name(name).write_bytes(data)
    except OSError as error:
        raise RecordError("cannot_write", f"{error.filename or path} cannot be written: {error.strerror}.") from error
    return tuple(target.with_name(name) for name in files)


def record_files(
    record: Record, name: str, file_type: FileType = "BINARY", revision: Revision | None = None
) -> dict[str, bytes]:
    """The files that `write` would make, by name. The revision is 1999 unless the form or a time zone needs 2013."""
    stem, kind = split_name(name)
    needs_2013 = kind == "cff" or file_type in ("BINARY32", "FLOAT32")
    revision = revision or ("2013" if needs_2013 or (record.start and record.start.tzinfo) else "1999")
    for problem, remedy in (
        (kind not in ("cfg", "cff"), "the name must end in .cfg or .cff"),
        (file_type not in get_args(FileType), f"the file type must be one of {', '.join(get_args(FileType))}"),
        (revision not in get_args(Revision), "the revision must be '1999' or '2013'"),
        (needs_2013 and revision != "2013", "CFF, BINARY32 and FLOAT32 need revision 2013"),
        (not record.samples or not (record.analog or record.status), "the record must have samples and channels"),
    ):
        if problem:
            raise RecordError("cannot_write", f"{name} cannot be written: {remedy}.", record.source)
    cfg, dat = encode_record(record, file_type, revision)
    others = {str(file.kind): file.text.encode() for file in record.side_files}
    if kind == "cff":
        sections = {"CFG": cfg.encode(), "INF": others.pop("inf", b""), "HDR": others.pop("hdr", b"")}
        sections["DAT ASCII" if file_type == "ASCII" else f"DAT {file_type}: {len(dat)}"] = dat
        main = b"".join(_section(title, content) for title, content in sections.items())
    else:
        main, others = cfg.encode(), {"dat": dat, **others}
    case = str.upper if name[-3:].isupper() else str.lower
    return {name: main} | {f"{stem}.{case(extension)}": data for extension, data in others.items()}


def _section(title: str, content: bytes) -> bytes:
    ending = b"" if title.startswith("DAT") or content.endswith(b"\n") or not content else b"\r\n"
    return f"--- file type: {title} ---\r\n".encode() + content + ending
