"""Fills a data folder, one shop at a time."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import httpx

from benchmarks.fetch.catalogue import Shop
from benchmarks.fetch.fingerprint import fingerprint
from shoploom.schemas.errors import InvalidInput


def fetch_shops(shops: list[Shop], folder: Path, client: httpx.Client) -> Iterator[str]:
    """Yields what went wrong with each shop that failed. Those already there are kept."""
    for shop in shops:
        if not (folder / shop.path).exists() and (fault := _fetch(shop, folder, client)):
            yield f"{shop.path}: {fault} ({shop.url})"


def _fetch(shop: Shop, folder: Path, client: httpx.Client) -> str | None:
    try:
        answer = client.get(shop.url)
    except httpx.RequestError as error:
        return f"the download failed: {error!r}"
    if not answer.is_success:
        return f"the download failed with status {answer.status_code}"
    try:
        problem = shop.convert(answer.text)
        is_expected = fingerprint(problem) == shop.fingerprint
    except (ValueError, LookupError, TypeError, InvalidInput) as error:
        return f"the file is not in the expected format: {error!r}"
    if not is_expected:
        return "this is not the shop that the best known value belongs to"
    (folder / shop.suite).mkdir(parents=True, exist_ok=True)
    unfinished = (folder / shop.path).with_suffix(".part")
    unfinished.write_text(json.dumps(problem))
    unfinished.replace(folder / shop.path)
    return None


def write_suites(shops: list[Shop], folder: Path) -> int:
    """Lists the shops that the folder holds, beside other suites. Returns how many it holds."""
    path, suites = folder / "suites.json", defaultdict(list)
    for shop in shops:
        if (folder / shop.path).exists():
            suites[shop.suite].append(shop.entry())
    others = json.loads(path.read_bytes()) if path.exists() else {}
    path.write_text(json.dumps(others | suites, indent=1))
    return sum(map(len, suites.values()))
