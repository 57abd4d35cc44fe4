"""Schedules and problems as files for people: tables, workbooks and a Gantt chart."""

from typing import Literal

from shoploom.app.download import CSV_MEDIA_TYPE, XLSX_MEDIA_TYPE, Download
from shoploom.app.exporting.chart.gantt import gantt_chart
from shoploom.app.exporting.plan import Plan
from shoploom.app.exporting.problem.layout import problem_book
from shoploom.app.exporting.problem.rows import problem_sheets
from shoploom.app.exporting.problem.templates import template
from shoploom.app.exporting.table import operations_csv
from shoploom.app.exporting.workbook import workbook
from shoploom.schemas.problem import Problem
from shoploom.solver.contract import ScheduleDocument

__all__ = ["Download", "ExportFormat", "export_problem", "export_schedule", "template"]

ExportFormat = Literal["csv", "xlsx", "svg"]


def export_schedule(schedule: ScheduleDocument, problem: Problem, format: ExportFormat) -> Download:
    plan = Plan(schedule, problem)
    match format:
        case "csv":
            return Download(operations_csv(plan), CSV_MEDIA_TYPE, ".csv")
        case "xlsx":
            return Download(workbook(plan), XLSX_MEDIA_TYPE, ".xlsx")
        case "svg":
            return Download(gantt_chart(plan).encode(), "image/svg+xml", ".svg")


def export_problem(problem: Problem) -> Download:
    """A workbook that imports as the same problem."""
    return Download(problem_book(problem_sheets(problem)), XLSX_MEDIA_TYPE, ".xlsx")
