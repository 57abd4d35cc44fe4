"""Which sheet holds the operations, and what each of the others is for."""

from collections.abc import Mapping

from shoploom.app.importing.draft import listed, quoted, refusal
from shoploom.app.importing.options import ImportOptions
from shoploom.app.importing.tables.columns.choices import apply_units, wanted_headers
from shoploom.app.importing.tables.columns.diagnosis import require_columns
from shoploom.app.importing.tables.columns.fields import OPERATIONS, PLACE, ROUTINGS
from shoploom.app.importing.tables.columns.header import Header, best_header
from shoploom.app.importing.tables.columns.presets import PRESETS
from shoploom.app.importing.tables.columns.review import lacks_only_a_machine, review
from shoploom.app.importing.tables.columns.sheets import EXTRA_SHEETS, ORDERS
from shoploom.app.importing.tables.grids.sheet import Sheet, key
from shoploom.app.importing.tables.lookups import widened
from shoploom.app.importing.tables.other_sheets import other_headers, role_by_name
from shoploom.app.importing.tables.remarks import Remarks
from shoploom.app.importing.tables.wide import unfolded
from shoploom.schemas.limits import Limits

_MOST_SHEETS = 100


def find_headers(
    sheets: list[Sheet], options: ImportOptions, remarks: Remarks, limits: Limits
) -> tuple[Header, dict[str, Header]]:
    """The header of the operations, and those of the other sheets by their role."""
    if len(sheets) > _MOST_SHEETS:
        raise refusal(f"The workbook is past the limit of {_MOST_SHEETS} sheets.")
    preset = options.preset or options.format
    layouts = [PRESETS[preset]] if preset in PRESETS else list(PRESETS.values())
    wanted = wanted_headers(options.mapping, [*layouts, ROUTINGS, EXTRA_SHEETS["machines"]])
    candidates = _candidates(sheets, options)
    main = best_header(candidates, layouts, wanted)
    rest = [sheet for sheet in sheets if sheet.lines and sheet is not main.sheet]
    if not main.layout.is_erp and (wide := unfolded(main, candidates, options, limits)):
        remarks.warn(wide.reading)
        main = best_header([wide.sheet], [OPERATIONS], wanted)
        rest = [s for s in sheets if s.lines and not any(s is used for used in wide.sources)]
    elif not main.layout.is_erp and not _is_enough(main, rest, wanted):
        for joined in widened(main, rest, limits):
            header = best_header([joined.sheet], [OPERATIONS], wanted)
            left = [sheet for sheet in rest if sheet is not joined.sources[1]]
            if _is_enough(header, left, wanted):
                remarks.warn(joined.reading)
                main, rest = header, left
                break
    others: dict[str, Header] = {}
    if pair := _routings_and_orders(main, rest, wanted):
        main, others["jobs"] = pair
        rest = [sheet for sheet in rest if sheet is not others["jobs"].sheet]
    others = other_headers(rest, main, others, wanted, remarks)
    optional = PLACE if lacks_only_a_machine(main, wanted) else None
    require_columns(main, wanted, list(others.values()), optional)
    if len(layouts) > 1 and main.layout.is_erp:
        remarks.warn(f"The columns are {main.layout.name}'s, so that preset was used.")
    apply_units(options.units, [main, *others.values()])
    review([main, *others.values()], wanted, remarks)
    return main, others


def _candidates(sheets: list[Sheet], options: ImportOptions) -> list[Sheet]:
    named = [sheet for sheet in sheets if key(options.sheet or "operations") in sheet.names()]
    if options.sheet and not named:
        names = listed([name for sheet in sheets if (name := sheet.name or sheet.file)])
        raise refusal(f"There is no sheet {quoted(options.sheet)}, only: {names}.", "/sheet")
    # Among a user's own sheets, "Operations" may be a mere list of their names.
    if named and (options.sheet or not best_header(named, [OPERATIONS], {}).missing()):
        return named
    shown = [sheet for sheet in sheets if sheet.lines and not sheet.hidden]
    likely = [sheet for sheet in shown if role_by_name(sheet) in (None, "jobs", "machines")]
    return sorted(likely or shown, key=lambda sheet: role_by_name(sheet) is not None) or sheets


def _is_enough(main: Header, rest: list[Sheet], wanted: Mapping[str, str]) -> bool:
    """Whether it has all its columns, and either jobs of its own or the products of some orders."""
    if pair := _routings_and_orders(main, rest, wanted):
        return not set(pair[0].texts("product")).isdisjoint(pair[1].texts("product"))
    return not main.missing() and not main.columns["job"].is_stand_in


def _routings_and_orders(
    main: Header, rest: list[Sheet], wanted: Mapping[str, str]
) -> tuple[Header, Header] | None:
    """Where the operations are a product's, and another sheet has orders for products."""
    routings = best_header([main.sheet], [ROUTINGS], wanted)
    if main.layout.is_erp or routings.missing():
        return None
    products, jobs = set(routings.texts("product")), set(main.texts("job"))
    is_by_job = "job" in main.columns and not main.columns["job"].is_stand_in
    own = routings.columns["product"]
    shared = ({} if own.is_stand_in else {"product": own.header}) | dict(wanted)
    likely = (sheet for sheet in rest if role_by_name(sheet) in (None, "jobs"))
    offers = [
        orders
        for orders in (best_header([sheet], [ORDERS], shared) for sheet in likely)
        if _lists_orders(orders) and not (is_by_job and jobs.intersection(orders.texts("job")))
    ]

    def fit(orders: Header) -> tuple[bool, bool, int]:
        is_related = bool(products.intersection(orders.texts("product")))
        return is_related, role_by_name(orders.sheet) == "jobs", len(orders.columns)

    best = max(offers, key=fit, default=None)
    if best is None or (is_by_job and not fit(best)[0]):
        return None
    return routings, require_columns(best, {})


def _lists_orders(header: Header) -> bool:
    """A mere list of products has no orders, quantities or dates."""
    telling = header.columns.keys() & {"job", "quantity", "due", "deadline"}
    return not header.missing() and bool(telling or role_by_name(header.sheet))
