"""Settings that a study takes or proposes, in the form that the replay loads."""

from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from records.errors import SettingsError, StudyError
from records.settings.dump import settings_to_dict
from records.settings.load import parse_settings, settings_from_dict
from records.settings.model import Settings

_DIGITS = 5  # finer than any relay's setting step


def ohms(value: complex) -> dict[str, float]:
    return {"r": value.real, "x": value.imag}


def rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [rounded(item) for item in value]
    return float(f"{round(value, 9):.{_DIGITS}g}") if isinstance(value, float) else value


def checked_settings(data: dict[str, Any]) -> Settings:
    try:
        return settings_from_dict(rounded(data), "these inputs give settings that no relay takes")
    except SettingsError as error:
        raise StudyError("impossible_settings", error.message) from None


def _load(given: Any) -> Settings:
    if isinstance(given, Settings):
        return given
    try:
        return parse_settings(given) if isinstance(given, str) else settings_from_dict(given)
    except SettingsError as error:
        raise ValueError(error.message.removeprefix("settings: ")) from None


RelaySettings = Annotated[
    Settings,
    PlainValidator(_load),
    PlainSerializer(settings_to_dict),
    WithJsonSchema({"type": "object"}, mode="serialization"),
    WithJsonSchema({"anyOf": [{"type": "object"}, {"type": "string", "format": "toml"}]}, mode="validation"),
]
