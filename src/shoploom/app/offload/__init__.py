"""The API's CPU-bound work, and the helper processes that keep it off the event loop.

It lives beside the API package so that a helper starts without importing FastAPI. Bytes go in
and out, because they cross a pipe cheaply.
"""
