"""What to change after a maloperation, proved by replaying the record with the change."""

from records.diagnosis.advice.changes import apply_changes
from records.diagnosis.advice.rules import advise

__all__ = ["advise", "apply_changes"]
