"""Which files make up which record, from their names alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from records.errors import RecordError
from records.record import SideFileKind

SIDE_KINDS: tuple[SideFileKind, ...] = get_args(SideFileKind)
RECORD_KINDS = ("cfg", "dat", "cff")
SHARED_SETTINGS = "settings.toml"
_RELAY_KINDS = ("rio", "xrio")
# A folder with more entries holds many relays' records, so a lone RIO file in it says nothing about any one of them.
SMALL_FOLDER = 200


@dataclass(frozen=True)
class Pairing:
    main: str  # the CFG or CFF, or a DAT that has neither
    paths: tuple[str, ...]  # all of the record's files, `main` first
    missing: Literal["cfg", "dat"] | None = None

    def error(self, source: str) -> RecordError:
        """What to tell the user when `missing` is set."""
        stem, wanted = split_name(self.main)[0], self.missing or ""
        holds = "samples" if wanted == "dat" else "channel names and scaling"
        return RecordError(
            f"missing_{wanted}",
            f"{source}: its {wanted.upper()} file, which holds the {holds}, is missing. Put {stem}.{wanted} beside it.",
            source,
        )


def base_name(path: str) -> str:
    return path.rpartition("/")[2]


def split_name(path: str) -> tuple[str, str]:
    """The stem, and the extension in lower case without its dot."""
    stem, dot, extension = base_name(path).rpartition(".")
    return (stem, extension.lower()) if dot else (extension, "")


def kind_of(path: str) -> str:
    """The extension in lower case; blank for the metadata twins that macOS adds to folders and archives."""
    return "" if base_name(path).startswith("._") else split_name(path)[1]


def pair_paths(paths: Iterable[str]) -> list[Pairing]:
    """Group "/"-separated paths into records, sorted by folder and name. Archives and other files are left out."""
    folders: dict[str, list[str]] = defaultdict(list)
    for path in paths:
        folders[path.rpartition("/")[0]].append(path)
    return [pairing for folder in sorted(folders) for pairing in _pair_folder(sorted(folders[folder]))]


def _pair_folder(paths: list[str]) -> Iterator[Pairing]:
    stems: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for path in paths:
        stems[split_name(path)[0].strip().casefold()].setdefault(kind_of(path), []).append(path)
    shared = {"toml": [path for path in paths if base_name(path).lower() == SHARED_SETTINGS]}
    lone = _lone_relay_files(list(stems.values())) if len(paths) <= SMALL_FOLDER else {}
    for own in stems.values():
        has_relay_file = any(kind in own for kind in _RELAY_KINDS)
        files = shared | own if has_relay_file else shared | lone | own
        for main in own.get("cfg", ()):
            if "dat" in own or "cff" not in own:
                yield Pairing(main, _gather(main, files, ("dat", *SIDE_KINDS)), None if "dat" in own else "dat")
        for main in own.get("cff", ()):
            yield Pairing(main, _gather(main, files, SIDE_KINDS))
        if "dat" in own and "cfg" not in own and "cff" not in own:
            yield Pairing(own["dat"][0], (own["dat"][0],), "cfg")


def _lone_relay_files(stems: list[dict[str, list[str]]]) -> dict[str, list[str]]:
    """The folder's only RIO or XRIO export, unless it is named after one particular record."""
    exports = [files for files in stems if any(kind in files for kind in _RELAY_KINDS)]
    if len(exports) != 1 or any(kind in exports[0] for kind in RECORD_KINDS):
        return {}
    return {kind: exports[0][kind] for kind in _RELAY_KINDS if kind in exports[0]}


def _gather(main: str, files: dict[str, list[str]], kinds: tuple[str, ...]) -> tuple[str, ...]:
    stem = split_name(main)[0]
    closest = (min(files[kind], key=lambda path: split_name(path)[0] != stem) for kind in kinds if files.get(kind))
    return (main, *closest)
