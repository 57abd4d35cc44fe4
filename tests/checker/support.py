from shoploom.checker import check_request
from shoploom.domain.validation import validate_check


def judged(problem, rows, **request):
    """The report, by way of the route's validation."""
    return check_request(validate_check({"problem": problem, "operations": [*rows], **request}))


def kinds(problem, rows, **request):
    report = judged(problem, rows, **request)
    assert report.valid == (not report.violations)
    return [violation.kind for violation in report.violations]


def held(name, start, end, **fields):
    return {"id": name, "start": start, "end": end, **fields}


def parts(*periods):
    return [{"start": start, "end": end} for start, end in periods]
