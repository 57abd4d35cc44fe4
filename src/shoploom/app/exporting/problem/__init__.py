"""A problem as the workbook that planners fill in."""
