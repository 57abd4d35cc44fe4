"""Orders in one table, and their routings by product in another."""

from collections import Counter, defaultdict

from shoploom.app.importing.draft import listed, quoted, refusal
from shoploom.app.importing.tables.grids.sheet import as_text, key
from shoploom.app.importing.tables.record import Record
from shoploom.app.importing.tables.table import Table
from shoploom.app.importing.tables.work.orders import Order
from shoploom.schemas.limits import Limits


def orders_by_product(routings: Table, table: Table, limits: Limits) -> list[Order]:
    """Each order gets its own copy of its product's rows."""
    by_product = _routings(routings)
    spellings = Counter(map(key, by_product))
    alike = {key(name): name for name in by_product if spellings[key(name)] == 1 and key(name)}
    lines = []
    for record in table.records:
        if (stated := _product(record)) not in by_product and key(stated) in alike:
            record.values["product"] = alike[key(stated)]
            record.note(f"the product {quoted(stated)} was read as {quoted(_product(record))}")
        if "product" not in record.values:
            record.note("ignored, with no product")
        elif _product(record) in by_product:
            lines.append(record)
        else:
            record.note(f"ignored, as the product {quoted(_product(record))} has no routing")
    if not lines:
        raise refusal(
            f"No order is for a product that has a routing. The orders are for "
            f"{listed(list(dict.fromkeys(map(_product, table.records))))}, and the routings for "
            f"{listed(list(by_product))}. The option mapping names the column of the product."
        )
    if sum(len(by_product[_product(line)]) for line in lines) > limits.options:
        raise refusal(f"Orders times routings pass the limit of {limits.options:,} options.")
    return [
        Order(name, [*(record.copy() for record in by_product[_product(line)]), line])
        for name, line in zip(_job_ids(lines), lines, strict=True)
    ]


def _product(record: Record) -> str:
    return as_text(record.values.get("product", ""))


def _routings(table: Table) -> dict[str, list[Record]]:
    by_product: dict[str, list[Record]] = defaultdict(list)
    product = ""
    for record in table.records:
        if "product" not in record.values and not record.pick(
            "operation", "machine", "work_center"
        ):
            record.note("ignored, with no product, operation or machine")
        elif product := _product(record) or product:
            by_product[product].append(record)
        else:
            record.lacks("product")
    return dict(by_product)


def _job_ids(lines: list[Record]) -> list[str]:
    """The lines of one order are told apart by their product, and then by a number."""
    stated: list[str] = []
    for line in lines:
        above = stated[-1] if stated and "job" in line.table.header.columns else _product(line)
        stated.append(as_text(line.values.get("job", above)))
    uses, taken, names = Counter(stated), Counter[str](), []
    for line, name in zip(lines, stated, strict=True):
        if uses[name] > 1 and name != _product(line):
            line.note("the order has several lines, so each is a job named ORDER/PRODUCT")
            name = f"{name}/{_product(line)}"
        taken[name] += 1
        if taken[name] > 1:
            line.note("the job's name is in use, so a number was added to it")
        names.append(name if taken[name] == 1 else f"{name} ({taken[name]})")
    return names


def use_products_as_families(orders: list[Order], setups: list[Record]) -> None:
    """Setups from product to product need no column of families."""
    columns = {
        name for order in orders[:1] for row in order.rows for name in row.table.header.columns
    }
    if "product" not in columns or any(name.endswith("family") for name in columns):
        return
    targets = {record.values.get("to") for record in setups}
    if any(order.rows[-1].values["product"] in targets for order in orders):
        setups[0].table.remarks.warn("The setups name products, so a job's product is its family.")
        for order in orders:
            order.rows[-1].values["job_family"] = order.rows[-1].values["product"]
