import pytest

from support.radio import Air, build_device, network_namespace


@pytest.fixture(scope="session")
def device_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soapy")
    build_device(folder)
    return folder


@pytest.fixture
def air(rng, device_folder, tmp_path, monkeypatch):
    """The programs on it run in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    with network_namespace() as prefix:
        air = Air(rng, prefix, device_folder)
        yield air
        air.close()
