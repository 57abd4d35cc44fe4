"""Decides whether a call is accepted. Whatever is accepted has a schedule. It loads no numba."""

from shoploom.solver.accepting.requests import Accepted, validate_problem, validate_request
from shoploom.solver.accepting.revisions import accept_solve, revise
from shoploom.solver.accepting.stored import load_request

__all__ = [
    "Accepted",
    "accept_solve",
    "load_request",
    "revise",
    "validate_problem",
    "validate_request",
]
