import subprocess

import pytest

from support.companion import EXAMPLES


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """A folder of the examples' programs."""
    folder = tmp_path_factory.mktemp("examples")
    subprocess.run(["grcc", "-o", folder, *EXAMPLES], check=True, timeout=300)
    return folder
