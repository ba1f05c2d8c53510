import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public networks, which is not part of the project."""
    folder = Path(os.environ.get("WEAKLINK_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public networks are absent; set WEAKLINK_DATA to their folder")
    return folder


@pytest.fixture
def weaklink(tmp_path):
    """Runs the command in the test's own folder, as a user would."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "weaklink", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600, **options)
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
