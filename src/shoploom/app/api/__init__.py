"""The HTTP API. Nothing that it imports loads numba."""

from shoploom.app.api.application import create_app

__all__ = ["create_app"]
