"""The HTTP API, files in and out, the page and the command line."""
