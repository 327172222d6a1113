"""What the service refuses, by kind. The API gives each kind its HTTP status."""

from pydantic import ValidationError

from records.errors import FaultReplayError


class ConfigError(FaultReplayError):
    """The configuration or a registry file is wrong."""


class NotFoundError(FaultReplayError):
    """Nothing is stored under that id."""


class ConflictError(FaultReplayError):
    """The request contradicts what is stored."""


class ForbiddenError(FaultReplayError):
    """The caller's role or the configuration does not allow it."""


class BusyError(FaultReplayError):
    """The queue is full."""


class UnavailableError(FaultReplayError):
    """The database or the file store cannot be used just now. Nothing was stored."""


def describe(error: ValidationError) -> str:
    """Each key with what is wrong with it, and never its value, which may be a secret."""
    return "; ".join(
        f"{'.'.join(map(str, item['loc']))}: {item['msg'].removeprefix('Value error, ')}".removeprefix(": ")
        for item in error.errors()
    )
