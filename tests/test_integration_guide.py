import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
SCRIPT = ROOT / "examples" / "mes.py"


def test_the_guide_shows_the_script_as_it_is():
    assert SCRIPT.read_text() in (ROOT / "docs" / "integration.md").read_text()


def test_the_script_submits_a_plant_and_reports_a_breakdown_and_its_repair(service):
    run = subprocess.run([sys.executable, SCRIPT, service.url], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    found = re.findall(r"(\w+): (\d+) operations planned, (\d+) unscheduled", run.stdout)
    stages = [(title, int(planned) > 0, int(stuck) > 0) for title, planned, stuck in found]
    assert stages == [("Monday", True, False), ("Breakdown", True, True), ("Repair", True, False)]
