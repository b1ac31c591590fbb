"""What to tell a user about the signal: why nothing decodes, or what had to be corrected."""

import math

from ...link._remedies import remedy_phrases
from ...link.radio._receiving import Receiving
from ...link.radio._signal import Signal, with_prefix
from ...link.radio._spectrum import Sighted

#: Below this a radio's samples are little but its quantisation, and above that they clip.
_FAINT_DB, _LOUD_DB = -70, -3
#: How far two radios' clocks may differ. The receiver follows that much by itself.
_CLOCK_ERROR = 150e-6
#: In cycles a symbol. A carrier that is further off is found only by scanning the band.
_NEAR_CARRIER = 0.25


def advice(link: Receiving) -> str:
    """The likeliest reason why no frame is intact, and its remedy."""
    counts, signal = link.deframer.counts(), link.settings.signal
    level_db = link.synchroniser.level_db()
    if not link.samples:
        return "there were no samples"
    if link.time_s < signal.frame_s:
        return f"{link.samples:,} samples are fewer than one frame"
    if link.synchroniser.bad_samples() > link.samples / 1000:
        return "many samples are not numbers; check --iq-format"
    if counts.frames_unknown > counts.frames_failed:
        return "frames came in a code that is not known here; name it with --code or --plan"
    if link.by_radio and level_db > _LOUD_DB:
        return level_advice(link)

    sighted = link.excerpt.signal()
    # Where our own headers are heard, a signal of quite another rate is a neighbour's.
    is_other = sighted and abs(sighted.symbol_rate * signal.samples_per_symbol - 1) > 0.05
    if sighted and not (counts.frames_failed and is_other) and (remedy := _misfit(sighted, link)):
        return remedy
    if counts.frames_failed:
        return (
            f"frames on {link.deframer.rung()} were heard at {link.esn0_db:.1f} dB, but could not "
            "be corrected; check --frame-symbols, or use more gain or a stronger rung"
        )
    rate = with_prefix(signal.symbol_rate, "sym/s")
    if sighted:
        return (
            f"there is a signal of {rate}, but no frame of ours was found in it; check that it "
            "is from afec_tx.py, and --frame-symbols and --rolloff"
        )

    reach_hz = link.settings.max_offset_hz or (signal.sample_rate - signal.bandwidth_hz) / 2
    reach = with_prefix(round(reach_hz), "Hz")
    checks = [f"that the transmitter sends {rate}, within {reach} of the centre"]
    if link.by_radio:
        checks[0] += " (--freq, --ppm)"
        faint = ", which is faint" * (level_db < _FAINT_DB)
        checks.append(f"the antenna and the gain (the level is {level_db:.0f} dBFS{faint})")
    else:
        checks.append("--iq-format")
    return f"no signal stands out from the noise; check {', and '.join(checks)}"


def corrections(link: Receiving) -> list[str]:
    """A few words for each fault of the signal that the receiver has found and undone."""
    is_far = abs(link.synchroniser.carrier_offset()) > _NEAR_CARRIER
    far = [f"carrier {link.carrier_offset_hz / 1e3:+.1f} kHz off centre"] * is_far
    return far + remedy_phrases(link.remedies())


def level_advice(link: Receiving) -> str:
    """Empty if the level suits a radio's converter."""
    level_db = link.synchroniser.level_db()
    if level_db > _LOUD_DB:
        return f"the receiver is clipping, at {level_db:.0f} dBFS; lower its gain"
    if level_db < _FAINT_DB:
        return f"the receiver's level is faint, at {level_db:.0f} dBFS; raise its gain"
    return ""


def _misfit(sighted: Sighted, link: Receiving) -> str | None:
    """How the signal that is there differs from the one that was expected."""
    signal = link.settings.signal
    rate = sighted.symbol_rate * signal.sample_rate
    if abs(rate / signal.symbol_rate - 1) > 2 * _CLOCK_ERROR:
        rate, sps = _roundest(rate), _roundest(1 / sighted.symbol_rate)
        found = f"there is a signal of {sps:g} samples a symbol"
        expected = f"not {signal.samples_per_symbol:.6g}"
        remedy = f"use --symbol-rate {with_prefix(rate)}"
        if not link.by_radio and signal.sample_rate == Signal.sample_rate:  # which may be a guess
            return (
                f"{found}, {expected}; if the samples are at 1 MS/s, {remedy}, "
                f"and otherwise give their --samp-rate with --sps {sps:g}"
            )
        return (
            f"there is a signal of {with_prefix(rate, 'sym/s')}, "
            f"not {with_prefix(signal.symbol_rate, 'sym/s')}; {remedy}"
        )
    offset_hz = sighted.carrier * signal.sample_rate
    if abs(offset_hz) > (link.settings.max_offset_hz or math.inf):
        return f"the signal is {offset_hz / 1e3:+.0f} kHz from the centre, beyond --max-offset"
    if abs(offset_hz) > (signal.sample_rate - signal.bandwidth_hz) / 2:
        where = f"{offset_hz / 1e3:+.0f} kHz from the centre, at the edge of the sampled band"
        return f"the signal is {where}; tune nearer to it, or sample faster"
    return None


def _roundest(value: float) -> float:
    """The number with the fewest digits that a clock's error could have turned into this."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 7))
    return next(near for near in rounded if abs(near / value - 1) <= _CLOCK_ERROR)
