"""The contract as pydantic models, with its validation."""
