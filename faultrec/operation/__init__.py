"""What the relay did, and whether it should have."""

from faultrec.operation.model import MISOPERATIONS, Cause, Moment, Operation, Outcome
from faultrec.operation.outcome import judge_operation

__all__ = ["MISOPERATIONS", "Cause", "Moment", "Operation", "Outcome", "judge_operation"]
