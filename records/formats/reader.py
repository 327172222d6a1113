"""A path or a bundle of files in, a record out."""

import os
from dataclasses import replace

from records.errors import RecordError
from records.formats.bundle import Bundle, enforce_size, find_bundles
from records.formats.comtrade.cff import split_cff
from records.formats.comtrade.decode import decode_record
from records.formats.comtrade.log import Log
from records.formats.limits import DEFAULT_LIMITS, Limits
from records.formats.pairing import SIDE_KINDS, base_name, kind_of, pair_paths, split_name
from records.formats.text import decode_text
from records.record import Record, SideFile


def read(path: str | os.PathLike[str], limits: Limits = DEFAULT_LIMITS) -> Record:
    """Read a CFG with its DAT, a CFF, or a ZIP or folder that holds one record. Raises RecordError."""
    source = os.fspath(path)
    bundles: list[Bundle] = []
    errors: list[RecordError] = []
    for item in find_bundles(source, limits):
        if isinstance(item, Bundle):
            bundles.append(item)
        else:
            errors.append(item)
        if len(bundles) > 1:
            raise RecordError(
                "several_records",
                f"{source} holds more than one record ({bundles[0].source}, {bundles[1].source}, …). "
                "Name one of them, or go through them all with find_bundles and read_bundle.",
                source,
            )
    if not bundles:
        raise RecordError(errors[0].code, errors[0].message, source)
    record = read_bundle(Bundle(source, bundles[0].files), limits)
    return replace(record, warnings=(*record.warnings, *(f"Left out: {error.message}" for error in errors)))


def read_bundle(bundle: Bundle, limits: Limits = DEFAULT_LIMITS) -> Record:
    log = Log(bundle.source)
    for name, data in bundle.files.items():
        enforce_size(name, len(data), bundle.source, limits)
    main, files = _record_files(bundle, log)
    stem = split_name(main)[0]
    if kind_of(main) == "cff":
        sections = split_cff(bundle.files[main], log)
        for kind, data in sections.items():
            enforce_size(f"{stem}.{kind}", len(data), bundle.source, limits)
            files[kind] = (f"{stem}.{kind}", data)
    side_files = tuple(SideFile(kind, files[kind][0], _text(*files[kind], log)) for kind in SIDE_KINDS if kind in files)
    for file in side_files:
        if file.kind in ("rio", "xrio") and split_name(file.name)[0].casefold() != stem.casefold():
            log.warn(f"{file.name} was taken as this relay's settings, being the only such file beside the record.")
    record = decode_record(_text("The CFG", files["cfg"][1], log), files["dat"][1], log, limits)
    return replace(record, side_files=side_files, warnings=log.warnings())


def _record_files(bundle: Bundle, log: Log) -> tuple[str, dict[str, tuple[str, bytes]]]:
    """The name of the CFG or CFF, and each file's name and content by its kind."""
    files = {kind_of(name): (base_name(name), data) for name, data in bundle.files.items()}
    if "cff" in files or ("cfg" in files and "dat" in files):
        return next(name for name in bundle.files if kind_of(name) == ("cff" if "cff" in files else "cfg")), files
    for pairing in pair_paths(bundle.files):
        raise pairing.error(bundle.source)
    raise log.error("no_record", "there is no CFG or CFF among its files.")


def _text(name: str, data: bytes, log: Log) -> str:
    decoded = decode_text(data)
    # Settings are decoded the same way, but their own reader speaks for them.
    if (warning := decoded.warning(name)) and kind_of(name) != "toml":
        log.warn(warning)
    return decoded.text
