import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")

#: `-m quick` runs these folders without these files, which simulate at length.
QUICK = {"blocks", "channel", "codes", "compatibility", "control", "link"}
SLOW = {"block_curves", "block_soft", "ladder", "ldpc_decoding", "noise", "objectives", "viterbi"}


def pytest_itemcollected(item):
    if item.path.parent.name in QUICK and item.path.stem.removeprefix("test_") not in SLOW:
        item.add_marker("quick")


@pytest.fixture
def rng():
    return np.random.default_rng(2412)


@pytest.fixture(scope="session")
def device_folder(tmp_path_factory):
    """Holds the SoapySDR test device."""
    from support.radio import build_device

    folder = tmp_path_factory.mktemp("soapy")
    build_device(folder)
    return folder
