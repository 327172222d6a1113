"""A stored diagnosis is handed on as it was written, so that a later engine's model never has to accept it."""

from typing import Annotated, Any

from pydantic import GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue

from records.diagnosis.model import Diagnosis


class _DocumentedAsDiagnosis:
    def __get_pydantic_json_schema__(self, _schema: Any, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        Diagnosis.model_rebuild()
        return handler(Diagnosis.__pydantic_core_schema__)


Body = Annotated[dict[str, Any], _DocumentedAsDiagnosis()]
