"""Downloads the public benchmark shops into a folder, for `benchmarks.quality --data`.

Each stays under its source's licence. The shops of `papers`, `workers`, `ovens`, `one-feature`,
`work-center-*`, `plant` and `factory` are not fetched, nor are Vallada's two flow shops and the
largest job shop.
"""

import argparse
import sys
from pathlib import Path

import httpx

from benchmarks.fetch.catalogue import listed_shops
from benchmarks.fetch.folder import fetch_shops, write_suites


def main() -> int:
    shops = listed_shops()
    suites = list(dict.fromkeys(shop.suite for shop in shops))
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fetch", description=__doc__)
    parser.add_argument("folder", type=Path, help="shops that are already there are kept")
    parser.add_argument("--suites", nargs="+", choices=suites, default=suites)
    flags = parser.parse_args()
    shops = [shop for shop in shops if shop.suite in flags.suites]
    flags.folder.mkdir(parents=True, exist_ok=True)
    with httpx.Client(timeout=30, follow_redirects=True) as client:
        for fault in fetch_shops(shops, flags.folder, client):
            print(fault, file=sys.stderr)
    held = write_suites(shops, flags.folder)
    print(f"{flags.folder} holds {held} of {len(shops)} shops.")
    return int(held < len(shops))


if __name__ == "__main__":
    sys.exit(main())
