"""Tables with a job's operations side by side, rewritten with one row for each option."""

from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.columns.header import Header
from shoploom.app.importing.tables.grids.sheet import Sheet
from shoploom.app.importing.tables.wide.column_groups import from_column_groups
from shoploom.app.importing.tables.wide.grid import Grid, Unfolded
from shoploom.app.importing.tables.wide.matrix import from_matrix
from shoploom.app.importing.tables.wide.matrix_pair import from_matrix_pair
from shoploom.app.importing.tables.wide.timed_cells import from_timed_cells
from shoploom.schemas.limits import Limits

_SHOPS = ("flow", "open", "flexible")


def unfolded(
    plain: Header, sheets: list[Sheet], options: ImportOptions, limits: Limits
) -> Unfolded | None:
    """None where `plain`, the best reading with one row an option, is the right one."""
    shop = options.format if options.format in _SHOPS else None
    is_whole = not plain.missing()
    if is_whole and (options.mapping or (not shop and len(plain.unread()) < 2)):
        return None
    grids = [
        grid
        for sheet in ([plain.sheet] if is_whole else sheets)
        if (grid := Grid.of(sheet, options, limits))
    ]
    for grid in grids:
        if found := from_column_groups(grid):
            return found
    if not is_whole and (pair := from_matrix_pair(grids)):
        return pair
    for grid in grids if not is_whole else ():
        if found := from_timed_cells(grid) or from_matrix(grid, shop, is_alone=len(grids) == 1):
            return found
    return None
