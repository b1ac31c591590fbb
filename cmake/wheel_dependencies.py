"""Tells scikit-build-core what a wheel depends on.

GNU Radio's bindings are built against the system's NumPy. Left free, pip would put a newer one
in front of it as soon as another package asked, so the wheel holds it at the system's version.
"""

import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def _system_numpy() -> str:
    # pip hides the system's packages from a build; -I and the real interpreter see them again.
    python = Path(sys.executable).resolve()
    command = [str(python), "-I", "-c", "import numpy; print(numpy.__version__)"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        raise SystemExit(
            f"{python} has no NumPy, so GNU Radio is not installed for it. Install into an "
            "environment made by: /usr/bin/python3 -m venv --system-site-packages DIRECTORY"
        )
    return answer.stdout.strip()


def dynamic_metadata(settings: Mapping[str, Any], project: Mapping[str, Any]) -> dict[str, Any]:
    lines = Path("tools/requirements.txt").read_text().splitlines()
    from_pypi = [line for line in lines if line and not line.startswith("#")]
    return {
        "dependencies": [f"numpy=={_system_numpy()}", "matplotlib", "rich", "scipy", *from_pypi]
    }


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    """A source archive must not carry the NumPy version of the machine that made it."""
    return {"dependencies": True}
