"""Rescheduling's side of the contract: events in, a self-contained revision out."""

from shoploom.schemas.revision.events import RescheduleRequest
from shoploom.schemas.revision.model import Revision
from shoploom.schemas.revision.revise import revise

__all__ = ["RescheduleRequest", "Revision", "revise"]
