"""Row labels that name a job and its operation at once."""

import re

_OPERATION_LABELS = (
    re.compile(r"((?:j|job)\W?_?[0-9]+)[\W_]*(?:o|op|operation)[\W_]?([0-9]+)", re.IGNORECASE),
    re.compile(r"(?:o|op)[\W_]{0,2}([0-9]+)[\W_]+([0-9]+)\W?", re.IGNORECASE),
    re.compile(r"[a-z]{1,3}[\W_]?([0-9]{2})([0-9]{2})", re.IGNORECASE),
    re.compile(r"(?:o|op)[\W_]?([0-9]{1,2})([0-9])", re.IGNORECASE),
)


def operation_labels(labels: list[str]) -> dict[str, tuple[str, str]]:
    """The job and operation in each label like J1-O2, O1,2 or j0102; none unless all are such."""
    for position, pattern in enumerate(_OPERATION_LABELS):
        found = [match for label in labels if (match := pattern.fullmatch(label))]
        if len(found) < len(labels) or not found:
            continue
        steps: dict[str, list[int]] = {}
        for match in found:
            steps.setdefault(match[1], []).append(int(match[2]))
        is_counted = all(sorted(own) == list(range(1, len(own) + 1)) for own in steps.values())
        # With no mark between the numbers, J1001 to J1009 may as well be jobs.
        if position < 2 or (is_counted and len(steps) > 1):
            return {match[0]: (match[1], match[2]) for match in found}
    return {}
