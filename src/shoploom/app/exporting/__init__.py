"""A schedule as a file for people: a table, a workbook or a Gantt chart."""

from typing import Literal

from shoploom.app.download import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE, Download
from shoploom.app.exporting.gantt import gantt_chart
from shoploom.app.exporting.table import operations_csv
from shoploom.app.exporting.workbook import workbook
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument

__all__ = ["Download", "ExportFormat", "export_schedule"]

ExportFormat = Literal["csv", "xlsx", "svg"]


def export_schedule(schedule: ScheduleDocument, problem: Problem, format: ExportFormat) -> Download:
    match format:
        case "csv":
            return Download(operations_csv(schedule), CSV_MEDIA_TYPE, ".csv")
        case "xlsx":
            return Download(workbook(schedule, problem), XLSX_MEDIA_TYPE, ".xlsx")
        case "svg":
            return Download(gantt_chart(schedule, problem).encode(), "image/svg+xml", ".svg")
