"""Rescheduling's side of the contract: events in, a self-contained revision out."""

from shoploom.domain.revision.model import Revision
from shoploom.domain.revision.revise import revise
from shoploom.schemas.events import RescheduleRequest

__all__ = ["RescheduleRequest", "Revision", "revise"]
