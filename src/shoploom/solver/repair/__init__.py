"""Revision in, checked schedule out."""

from shoploom.solver.repair.run import repair

__all__ = ["repair"]
