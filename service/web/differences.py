"""What differs between two sets of settings."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from records.diagnosis.model import Change


def differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    """Of settings as `settings_to_dict` gives them. Values are as text, and None where a key is not set."""
    old, new = dict(_flat(before)), dict(_flat(after))
    return [
        Change(key=key, before=old.get(key), after=new.get(key)) for key in old | new if old.get(key) != new.get(key)
    ]


def _flat(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if key == "elements" and not prefix:  # told apart by name, so that a removal does not shift the rest
            value = {each["name"]: {name: item for name, item in each.items() if name != "name"} for each in value}
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, float):
            yield prefix + key, f"{value:.10g}"
        else:
            yield prefix + key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
