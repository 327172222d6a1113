"""Small value types that the configuration, the store and the API share."""

import re
from datetime import UTC, date, datetime
from typing import Annotated, get_args
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, StringConstraints, model_validator

NAME_PATTERN = r"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$"
MAX_ID = 2**63 - 1
MAX_LINE = 200  # keeps an indexed name inside PostgreSQL's limit on an index entry
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class Input(BaseModel):
    """Something a person writes. An unknown key is refused, so that a misspelling cannot pass for a default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _no_flag_for_a_number(cls, data: object) -> object:
        """`silent_after_days = true` would otherwise mean one day."""
        for name, value in data.items() if isinstance(data, dict) else ():
            field = cls.model_fields.get(name) if isinstance(value, bool) else None
            if field and bool not in (field.annotation, *get_args(field.annotation)):
                raise ValueError(f"{name} cannot be true or false")
        return data


class Stored(BaseModel):
    """Something read from the store."""

    model_config = ConfigDict(frozen=True, json_schema_serialization_defaults_required=True)


def now() -> datetime:
    return datetime.now(UTC)


def storable(text: str) -> str:
    """No database holds a NUL or the half characters that an undecodable file name leaves."""
    return _UNSTORABLE.sub("\ufffd", text)


def as_utc(time: datetime) -> datetime:
    """A time without an offset is taken as UTC."""
    # The margin leaves room to add any zone's offset or a search window.
    if not 1 < time.year < 9999:
        raise ValueError("the year must be between 2 and 9998")
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def _written_as_date(value: object) -> object:
    """20250301 would otherwise pass for seconds since 1970."""
    if isinstance(value, date) or (isinstance(value, str) and re.match(r"\d{4}-\d\d-", value)):
        return value
    raise ValueError("write the time as 2025-03-01T10:15:00Z")


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("not a time zone; use an IANA name such as Europe/Berlin or UTC") from None
    return name


Name = Annotated[str, StringConstraints(pattern=NAME_PATTERN)]
Line = Annotated[str, StringConstraints(max_length=MAX_LINE), AfterValidator(storable)]
Paragraph = Annotated[str, StringConstraints(max_length=4000), AfterValidator(storable)]
ClockTime = Annotated[datetime, BeforeValidator(_written_as_date)]
Instant = Annotated[ClockTime, AfterValidator(as_utc)]
Zone = Annotated[str, AfterValidator(_known_zone)]
