"""Generates a Python and a TypeScript client, and has each submit, reschedule and read a schedule.

It needs Node.js, and installs the generators into a folder of their own.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.harness import Service

HERE = Path(__file__).parent
NODE_PACKAGES = ("openapi-typescript@7", "openapi-fetch@0.17", "typescript@5")


def run(folder: Path, *command: object) -> None:
    path = f"{folder / 'python' / 'bin'}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(list(map(str, command)), cwd=folder, env=os.environ | {"PATH": path}, check=True)


def install(folder: Path) -> None:
    run(folder, sys.executable, "-m", "venv", "python")
    run(folder, "pip", "install", "--quiet", "openapi-python-client")
    run(folder, "npm", "install", "--silent", "--prefix", ".", *NODE_PACKAGES)


def try_python(folder: Path, url: str) -> None:
    generate = ["openapi-python-client", "generate", "--path", "openapi.json", "--meta", "none"]
    run(folder, *generate, "--output-path", "generated", "--overwrite", "--fail-on-warning")
    shutil.copy(HERE / "journey.py", folder)
    run(folder, "python", "journey.py", url)


def try_typescript(folder: Path, url: str) -> None:
    run(folder, "node_modules/.bin/openapi-typescript", "openapi.json", "-o", "generated.d.mts")
    script = (HERE / "journey.mts").read_text().replace("http://127.0.0.1:8000", url)
    (folder / "journey.mts").write_text(script)
    options = ["--strict", "--module", "nodenext", "--target", "es2022"]
    run(folder, "node_modules/.bin/tsc", *options, "journey.mts")
    run(folder, "node", "journey.mjs")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.clients", description=__doc__)
    parser.add_argument("--tools", type=Path, help="a folder in which to keep the generators")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as temporary,
        Service(temporary, api_keys="a:key") as service,
    ):
        folder = (options.tools or Path(temporary) / "tools").resolve()
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "node_modules").exists():
            install(folder)
        (folder / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
        try_python(folder, service.url)
        try_typescript(folder, service.url)


if __name__ == "__main__":
    main()
