"""Revision in, checked schedule out."""

from shoploom.solver.reschedule.run import repair

__all__ = ["repair"]
