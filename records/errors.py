"""The errors that bad input may raise. Any other exception is a bug."""


class FaultReplayError(Exception):
    """`code` is stable and for programs; `message` names the file, the place and the remedy."""

    def __init__(self, code: str, message: str, source: str | None = None) -> None:
        super().__init__(code, message, source)
        self.code = code
        self.message = message
        self.source = source

    def __str__(self) -> str:
        return self.message


class RecordError(FaultReplayError):
    """A record or an archive cannot be read."""


class SettingsError(FaultReplayError):
    """Settings cannot be read, are impossible, or do not fit the record."""


class StudyError(FaultReplayError):
    """A study was given impossible input."""
