import numpy as np
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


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
