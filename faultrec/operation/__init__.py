"""What the relay did, and whether it should have."""

from faultrec.operation.judge import judge_operation
from faultrec.operation.model import MISOPERATIONS, Cause, Moment, Operation, Outcome

__all__ = ["MISOPERATIONS", "Cause", "Moment", "Operation", "Outcome", "judge_operation"]
