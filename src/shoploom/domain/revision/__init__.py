"""Rescheduling's side of the contract: events in, a self-contained revision out."""

from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.revise import accept_solve, revise
from shoploom.domain.revision.stored import load_request
from shoploom.schemas.reschedule import RescheduleRequest

__all__ = ["RescheduleRequest", "Revision", "accept_solve", "load_request", "revise"]
