"""Clients that are generated from our OpenAPI document, tried on a running service."""
