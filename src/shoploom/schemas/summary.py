"""What validation says about a problem that it accepts."""

from shoploom.schemas.answer import Answer


class Summary(Answer):
    name: str | None
    jobs: int
    operations: int
    machines: int
    options: int
    """With work centres expanded."""
    families: int
    resources: int
    materials: int = 0
    time_unit: str
    total_work: float
    """Processing time, with each operation on its fastest machine."""
    objective: dict[str, float]
    """The weight of each metric, with the default applied; of a list, its first level."""
    features: list[str]
    """The parts of the problem format that are in use."""
