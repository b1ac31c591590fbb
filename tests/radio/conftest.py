import pytest

from support.radio import Air, network_namespace


@pytest.fixture
def air(rng, device_folder, tmp_path, monkeypatch):
    """The programs on it run in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    with network_namespace() as prefix:
        air = Air(rng, prefix, device_folder)
        yield air
        air.close()
