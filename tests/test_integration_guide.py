import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
GUIDE = (ROOT / "docs" / "integration.md").read_text()


@pytest.mark.parametrize("script", ["by_events.py", "by_snapshot.py"])
def test_a_script_prints_what_the_guide_shows(service, script):
    command = [sys.executable, ROOT / "examples" / script, service.url]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert f"$ python examples/{script}\n{run.stdout}```" in GUIDE, run.stdout
