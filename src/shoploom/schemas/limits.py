"""How much one request may ask for."""

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt


class Limits(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    body_bytes: PositiveInt = Field(64 * 2**20, description="A body or file, once unpacked.")
    nesting: PositiveInt = Field(32, description="Levels of JSON arrays and objects.")
    containers: PositiveInt = Field(3_000_000, description="JSON arrays and objects in a body.")
    operations: PositiveInt = 200_000
    options: PositiveInt = Field(2_000_000, description="Counted with work centres expanded.")
    links: PositiveInt = Field(10_000_000, description="Pairs of operations that `after` orders.")
    needs: PositiveInt = Field(20_000_000, description="Of all options, with groups expanded.")
    machines: PositiveInt = 10_000
    families: PositiveInt = 10_000
    calendar_days: PositiveInt = Field(36_525, description="How far a plan with shifts may reach.")
    time_limit: PositiveFloat = Field(86_400, description="Seconds of search.")
    threads: PositiveInt = 64
    population: PositiveInt = 10_000
    samples: PositiveInt = 100_000
