"""What is asked of a radio, and setting it.

Drivers quietly change or ignore a setting that they cannot take, so each is checked here
against the range on offer, and the rate and the frequency are read back.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._checks import number
from ._drivers import OTHER, RTL_SDR, SOAPY, UHD, Driver
from ._signal import with_prefix

_Ranges = Sequence[tuple[float, float]]
#: The bandwidth in Hz and the gain in words, where the radio has them.
_InForce = tuple[float | None, str | None]

#: From rtl-sdr.h, as is the rate above which samples are lost.
_RTL_RATES = ((225_001, 300_000), (900_001, 3_200_000))
_RTL_LOSSLESS_RATE = 2.4e6
#: Direct sampling bypasses the tuner, whose range the driver still gives.
_RTL_DIRECT_RANGE = ((0, 28.8e6),)
#: A rate this near to the one asked for is left to the receiver's timing recovery.
_RATE_TOLERANCE = 10e-6
#: More than any synthesiser's step.
_FREQUENCY_TOLERANCE_HZ = 1e3
#: A filter that passes this much of the sampled band loses no carrier that could be decoded.
_LEAST_PASSBAND = 0.85
#: A HackRF's gains, to receive and to transmit, with its RF amplifier off.
_HACKRF_GAIN_DB = (32, 20)


@dataclass(frozen=True, kw_only=True)
class Radio:
    """What a user asks of one direction of a radio. None leaves a setting to us."""

    #: usrp, rtl or soapy.
    kind: str
    frequency_hz: float
    gain_db: float | None = None
    bandwidth_hz: float | None = None
    args: str = ""
    antenna: str | None = None
    #: How fast its oscillator runs.
    error_ppm: float = 0.0

    def __post_init__(self) -> None:
        number("the frequency", self.frequency_hz, 0, 1e12)
        number("the oscillator's error", self.error_ppm, -1000, 1000)
        if self.bandwidth_hz is not None:
            number("the bandwidth", self.bandwidth_hz, 1, 1e10)
        if self.kind == "soapy" and not self.args.strip():
            raise ValueError("a SoapySDR radio needs device arguments, such as driver=hackrf")

    @property
    def tuned_hz(self) -> float:
        return self.frequency_hz / (1 + 1e-6 * self.error_ppm)

    @property
    def arguments(self) -> dict[str, str]:
        pairs = (pair.partition("=") for pair in self.args.split(","))
        return {key.strip(): value.strip() for key, _, value in pairs}

    @property
    def driver(self) -> Driver:
        by_kind = {"usrp": UHD, "rtl": RTL_SDR}
        return by_kind.get(self.kind) or SOAPY.get(self.arguments.get("driver", ""), OTHER)

    @property
    def samples_directly(self) -> bool:
        return self.driver is RTL_SDR and self.arguments.get("direct_samp") in ("1", "2")


def check_rate_suits(driver: Driver, rate: float) -> None:
    if driver is RTL_SDR:
        _check_within("sample rate", rate, _RTL_RATES, "Hz")
        if rate > _RTL_LOSSLESS_RATE:
            warnings.warn("an RTL-SDR loses samples above 2.4 MS/s", stacklevel=3)
    if rate < driver.least_sample_rate:
        least = with_prefix(driver.least_sample_rate, "S/s")
        warnings.warn(f"a {driver.name} is not made for less than {least}", stacklevel=3)


def tune_usrp(block: Any, radio: Radio, rate: float) -> _InForce:
    def ends(span: Any) -> _Ranges:
        return [(span.start(), span.stop())]

    if radio.antenna:
        block.set_antenna(_antenna(radio.antenna, block.get_antennas(0)), 0)
    block.set_samp_rate(rate)
    _check_rate(rate, block.get_samp_rate())
    _check_within("frequency", radio.tuned_hz, ends(block.get_freq_range(0)), "Hz")
    block.set_center_freq(radio.tuned_hz, 0)
    _check_frequency(radio, block.get_center_freq(0))
    if bandwidth_hz := _bandwidth_hz(radio, rate, ends(block.get_bandwidth_range(0))):
        block.set_bandwidth(bandwidth_hz, 0)
        bandwidth_hz = block.get_bandwidth(0)
    gain_db, gain = _gain(radio, *ends(block.get_gain_range(0))[0])  # which follows the frequency
    block.set_gain(gain_db, 0)
    return bandwidth_hz, gain


def _soapy_ends(*spans: Any) -> _Ranges:
    return [(span.minimum(), span.maximum()) for span in spans]


def tune_soapy(block: Any, radio: Radio, rate: float, transmit: bool) -> _InForce:
    if radio.antenna:
        block.set_antenna(0, _antenna(radio.antenna, block.list_antennas(0)))
    _check_within("sample rate", rate, _soapy_ends(*block.get_sample_rate_range(0)), "Hz")
    block.set_sample_rate(0, rate)
    _check_rate(rate, block.get_sample_rate(0))

    offered = _soapy_ends(*block.get_frequency_range(0))
    hint = ", or direct_samp=2 in the device arguments"
    _check_within(
        "frequency",
        radio.tuned_hz,
        _RTL_DIRECT_RANGE if radio.samples_directly else offered,
        "Hz",
        hint * (radio.driver is RTL_SDR and radio.tuned_hz <= _RTL_DIRECT_RANGE[0][1]),
    )
    block.set_frequency(0, radio.tuned_hz)
    _check_frequency(radio, block.get_frequency(0))
    if radio.samples_directly:
        if (radio.gain_db, radio.bandwidth_hz) != (None, None):
            warnings.warn("direct sampling bypasses the tuner's gain and filter", stacklevel=3)
        return None, None

    # After the rate, since a HackRF chooses its filter anew with each.
    if bandwidth_hz := _bandwidth_hz(radio, rate, _soapy_ends(*block.get_bandwidth_range(0))):
        block.set_bandwidth(0, bandwidth_hz)
        bandwidth_hz = block.get_bandwidth(0)
    return bandwidth_hz, _set_soapy_gain(block, radio, transmit)


def _set_soapy_gain(block: Any, radio: Radio, transmit: bool) -> str:
    if block.has_gain_mode(0):
        block.set_gain_mode(0, False)  # a step of the radio's own AGC would spoil a frame
    # An RTL-SDR's overall gain would be shared with the IF stages that some tuners have.
    stage = ("TUNER",) if radio.driver is RTL_SDR else ()
    gain_db, gain = _gain(radio, *_soapy_ends(block.get_gain_range(0, *stage))[0])
    if not {"AMP", "VGA"} <= set(block.list_gains(0)):
        block.set_gain(0, *stage, gain_db)
        return gain

    asked_db = _HACKRF_GAIN_DB[transmit] if radio.gain_db is None else radio.gain_db
    stages = _hackrf_stages(asked_db, transmit)
    for name, stage_db in stages.items():
        block.set_gain(0, name, stage_db)
    detail = ", ".join(f"{name} {stage_db}" for name, stage_db in stages.items())
    return f"{sum(stages.values())} dB ({detail})"


def _hackrf_stages(gain_db: float, transmit: bool) -> dict[str, int]:
    """The RF amplifier comes last, where the driver would turn it on from the middle up.

    A strong signal destroys it. To transmit, the VGA has 47 dB in steps of 1. To receive, the
    LNA has 40 dB in steps of 8, and the VGA 62 dB in steps of 2.
    """
    amplifier_db = 14 * (gain_db > (47 if transmit else 40 + 62))
    rest_db = gain_db - amplifier_db
    if transmit:
        return {"VGA": int(rest_db), "AMP": amplifier_db}
    lna_db = min(8 * int(rest_db / 16), 40)
    return {"LNA": lna_db, "VGA": 2 * int((rest_db - lna_db) / 2), "AMP": amplifier_db}


def _check_within(name: str, value: float, ranges: _Ranges, unit: str, hint: str = "") -> None:
    if ranges and not any(low <= value <= high for low, high in ranges):
        spans = (f"{a:.10g}" if a == b else f"{a:.10g} to {b:.10g}" for a, b in ranges)
        raise ValueError(
            f"this radio cannot take a {name} of {value:.10g} {unit}; "
            f"use {' or '.join(spans)}{hint}"
        )


def _check_rate(asked: float, actual: float) -> None:
    if abs(actual / asked - 1) > _RATE_TOLERANCE:
        raise ValueError(
            f"this radio cannot take a sample rate of {asked:.10g} Hz; "
            f"the nearest that it offers is {actual:.10g}"
        )


def _check_frequency(radio: Radio, actual_hz: float) -> None:
    if actual_hz == 0 and radio.driver is OTHER:
        warnings.warn("this radio's driver does not say where it is tuned", stacklevel=1)
    elif abs(actual_hz - radio.tuned_hz) > _FREQUENCY_TOLERANCE_HZ:
        hint = "; a stock Pluto tunes from 325 MHz to 3.8 GHz" * (radio.driver is SOAPY["plutosdr"])
        raise ValueError(
            f"this radio did not tune to {with_prefix(radio.frequency_hz, 'Hz')}, and says "
            f"that it is on {with_prefix(actual_hz, 'Hz')}{hint}"
        )


def _bandwidth_hz(radio: Radio, rate: float, ranges: _Ranges) -> float | None:
    """The one asked for, or else the narrowest that passes the sampled band."""
    ranges = [(low, high) for low, high in ranges if high > 0]
    if radio.bandwidth_hz is not None:
        if not ranges:
            raise ValueError("this radio has no filter that can be set; drop the bandwidth")
        _check_within("bandwidth", radio.bandwidth_hz, ranges, "Hz")
        return radio.bandwidth_hz
    nearest = [min(max(rate, low), high) for low, high in ranges]
    wide_enough = [width for width in nearest if width >= _LEAST_PASSBAND * rate]
    return min(wide_enough, default=max(nearest, default=None))


def _gain(radio: Radio, low: float, high: float) -> tuple[float, str]:
    gain_db = (low + high) / 2 if radio.gain_db is None else radio.gain_db
    _check_within("gain", gain_db, [(low, high)], "dB")
    return gain_db, f"{gain_db:g} dB ({low:g} to {high:g})"


def _antenna(name: str, names: Sequence[str]) -> str:
    for known in names:
        if known.lower() == name.lower():
            return known
    raise ValueError(f"this radio has no antenna {name!r:.40}; use one of {', '.join(names)}")
