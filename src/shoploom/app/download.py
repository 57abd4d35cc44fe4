"""A file that the service or the command line hands out."""

from dataclasses import dataclass

XLSX_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV_MEDIA_TYPE = "text/csv; charset=utf-8"


@dataclass(frozen=True)
class Download:
    content: bytes
    media_type: str
    suffix: str
    """With its dot, as in `Path.suffix`."""
