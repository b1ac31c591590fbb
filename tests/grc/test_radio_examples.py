"""Each radio example against the program for the other end, on a test device with no network."""

import pytest

from support.radio import Air, Program, network_namespace

USRP = "type=soapy,driver=afectest,"
#: Parts of the names of the default ladder's rungs below 4 dB, and of those above.
SLOW, FAST = "psk:long_ldpc", "qam:long_ldpc"

pytestmark = pytest.mark.timeout(300)


@pytest.fixture
def bench(rng, device_folder, compiled, tmp_path):
    """The air, and a function that starts an example on it."""
    env = {
        "SOAPY_SDR_PLUGIN_PATH": str(device_folder),
        "SOAPY_SDR_ROOT": str(device_folder),
        "QT_QPA_PLATFORM": "offscreen",
        "XDG_CONFIG_HOME": str(tmp_path),
    }
    started = []

    def start(name, driver, *arguments):
        arguments = ["--device", f"{driver}air={air.folder}", *arguments]
        started.append(Program(compiled / f"{name}.py", arguments, tmp_path / "log", inside, env))
        return started[-1]

    with network_namespace() as inside:
        air = Air(rng, inside, device_folder)
        air.esn0_db = 25
        yield air, start
        for program in started:
            program.kill()
        air.close()


@pytest.mark.parametrize(("name", "driver"), [("usrp_receiver", USRP), ("rtlsdr_receiver", "")])
def test_a_receivers_reports_steer_the_transmitter(bench, name, driver):
    air, start = bench
    start(name, driver, "--frequency", "915M")
    transmitter = air.start("tx", "soapy", "--listen")
    air.run_until(transmitter.shows(FAST), timeout_s=100)


def test_the_transmitter_follows_a_receivers_reports(bench):
    air, start = bench
    start("usrp_transmitter", USRP, "--frequency", "915M")
    receiver = air.start("rx", "soapy", "--report-to")
    air.run_until(receiver.shows("LOCK", FAST), timeout_s=100)
    air.esn0_db = -4.5
    air.run_until(receiver.shows("LOCK", SLOW), timeout_s=100)


@pytest.mark.parametrize("flags", [[], ["--frequency", "915"]], ids=["none", "out of range"])
def test_the_transmitter_sends_nothing_without_a_frequency(bench, flags):
    air, start = bench
    transmitter = start("usrp_transmitter", USRP, *flags)
    air.needs_receiver = False
    air.run_until(transmitter.ended, timeout_s=100)
    assert (transmitter.status, air.peak) == (1, 0)
    assert "Set the frequency" in transmitter.text
