"""Runs a simulated floor for a year, holds every revision to the truth, and shows what calls cost.

The plant has every feature of the model, and its messages arrive late, twice and out of order.
"""

import argparse
from statistics import fmean

from benchmarks.tables import table
from tests.simulation.run import Cost, Simulation

HEADER = ("Week", "Calls", "Rows", "CPU time a call", "Bytes a call", "Time a row", "Bytes a row")


def summary(week: int, costs: list[Cost]) -> list[object]:
    seconds, size = fmean(at.seconds for at in costs), fmean(at.stored_bytes for at in costs)
    rows = fmean(at.rows for at in costs)
    figures = f"{1000 * seconds:.0f} ms", f"{size:,.0f}", f"{1000 * seconds / rows:.2f} ms"
    return [week, len(costs), f"{rows:.0f}", *figures, f"{size / rows:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep-finished", default="P7D", help="a duration, or 'all'")
    parser.add_argument("--tracking", choices=("reported", "assumed"), default="reported")
    parser.add_argument("--iterations", type=int, default=20, help="of search, for each call")
    flags = parser.parse_args()
    settings = {"tracking": flags.tracking}
    if flags.keep_finished != "all":
        settings["keep_finished"] = flags.keep_finished
    # Assumptions follow each chain's own plans, so only reports give two chains the same past.
    has_twin = flags.tracking == "reported"
    run = Simulation(flags.seed, settings, flags.iterations, has_twin).run(7 * flags.weeks)
    weeks = sorted({week for week in (4, 13, 26, 39, flags.weeks) if week <= flags.weeks})
    print(table(HEADER, [summary(w, [at for at in run.costs if at.week == w]) for w in weeks]))
    print(f"\n{len(run.costs)} calls and {len(run.floor.truth)} operations: every check held.")


if __name__ == "__main__":
    main()
