"""Inflicts faults on two workers, an API and a replicated Redis, then accounts for every solve."""

import argparse
import random
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from benchmarks.soak.audit import audit
from benchmarks.soak.callers import SECRET, Caller, Floor, Receiver
from benchmarks.soak.faults import KINDS, Fault
from benchmarks.tables import table
from tests.failover import BehindOneAddress
from tests.harness import Service

SETTINGS = {
    "lease_seconds": 2,
    "reschedule_workers": 1,
    "redis_replicas": 1,
    "webhook_hosts": "127.0.0.1",
    "webhook_secret": SECRET,
    "webhook_retry_seconds": 0.5,
}
REPORTERS = 2


def soak(service: Service, kinds: list[str], rng: random.Random) -> bool:
    """Prints its tables, and gives whether all went well."""
    receiver, began, recoveries = Receiver(), time.monotonic(), defaultdict(list)
    caller = Caller(service.client, receiver.url)
    floor = Floor(caller)
    with ThreadPoolExecutor(REPORTERS) as threads:
        reporters = [threads.submit(floor.report_until_closing) for _ in range(REPORTERS)]
        try:
            for number, kind in enumerate(kinds, 1):
                recoveries[kind].append(Fault(service, caller, receiver, rng).inflict(kind))
                print(f"{number} {kind} {recoveries[kind][-1]:.1f} s", file=sys.stderr)
                if any(reporter.done() for reporter in reporters):
                    break
        finally:
            floor.closing.set()
    for reporter in reporters:
        reporter.result()
    wrong = audit(caller, floor, receiver)
    totals = {
        "Faults": len(kinds),
        "Solves": len(caller.solves),
        "Events": sum(map(len, floor.jobs_by_root.values())),
        "Webhooks": len(receiver.messages),
        "Seconds": round(time.monotonic() - began),
    }
    print(table(["Count", ""], [[name, f"{n:,}"] for name, n in (totals | wrong).items()]))
    rows = [
        [kind.replace("_", " "), str(len(times)), f"{max(times):.1f}"]
        for kind in KINDS
        if (times := recoveries[kind])
    ]
    print("", table(["Fault", "Times", "Longest until a new solve had ended, s"], rows), sep="\n")
    return not any(wrong.values())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--faults", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--logs", help="an empty folder in which to keep the logs and data")
    options = parser.parse_args()
    rng = random.Random(options.seed)
    kinds = list(KINDS * options.faults)[: options.faults]
    rng.shuffle(kinds)
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.logs or temporary
        with Service(folder, 2, BehindOneAddress(folder), **SETTINGS) as service:
            raise SystemExit(not soak(service, kinds, rng))


if __name__ == "__main__":
    main()
