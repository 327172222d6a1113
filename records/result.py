"""The base of everything that appears in a diagnosis."""

from pydantic import BaseModel, ConfigDict


class Result(BaseModel):
    """Frozen, and written as strict JSON: a number that is not finite becomes null."""

    model_config = ConfigDict(frozen=True, defer_build=True, use_attribute_docstrings=False)
