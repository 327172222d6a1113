"""How much a record or an archive may hold. Input past a limit is refused before it is unpacked or decoded."""

from dataclasses import dataclass

from records.errors import RecordError

MIB = 1 << 20
LIMIT_EXCEEDED = "limit_exceeded"  # the code of the error for any of these


@dataclass(frozen=True)
class Limits:
    file_bytes: int = 1024 * MIB  # one DAT or CFF; the longest recorder files are a few hundred MB
    text_bytes: int = 16 * MIB  # one CFG or side file; a whole relay's XRIO is a few MB
    unpacked_bytes: int = 1024 * MIB  # all that one archive or upload holds, nested archives included
    files: int = 50_000  # in one archive or upload: 10,000 records with their side files
    nesting: int = 3  # archives within archives; a plain ZIP is 1
    channels: int = 10_000  # analog and status together; relays that list every logic bit reach about 2,000
    status_changes: int = 10_000_000  # each takes 8 bytes of memory but one bit of the file


DEFAULT_LIMITS = Limits()


def enforce(found: int, allowed: int, what: str, source: str) -> None:
    if found > allowed:
        raise RecordError(
            LIMIT_EXCEEDED,
            f"{source}: {found:,} {what} is over the limit of {allowed:,}. Split or export less, or raise the limit.",
            source,
        )
