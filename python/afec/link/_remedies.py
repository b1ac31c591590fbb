"""What the receiver is correcting, for programs' status lines and JSON."""

from typing import Any

from .._link import deframer
from .._waveform import synchroniser

#: A slower drift is no news: oscillators warm up, and the estimate has noise.
_NOTABLE_DRIFT_HZ_PER_S = 500


def remedies_json(
    sync: synchroniser | None, reader: deframer, symbol_rate: float
) -> dict[str, Any]:
    """Each remedy as of the last frame seen. Without a synchroniser, only the swap can work."""
    now = (sync or synchroniser()).remedies()
    drift = now.pop("drift")
    now["spurs"] = [
        {"offset_hz": spur["offset"] * symbol_rate, "level_db": spur["level_db"]}
        for spur in now["spurs"]
    ]
    return {
        "iq_swapped": reader.counts().iq_swapped,
        **now,
        "drift_hz_per_s": drift * symbol_rate**2,
    }


def remedy_phrases(found: dict[str, Any]) -> list[str]:
    """A few words for each remedy of `remedies_json` that is at work."""
    phrases = []
    if found["iq_swapped"]:
        phrases.append("I/Q swapped")
    if imbalance := found["iq_imbalance"]:
        phrases.append("I/Q imbalance {gain_db:.1f} dB {phase_deg:.0f} deg".format(**imbalance))
    if found["echo_db"] is not None:
        phrases.append(f"echo {found['echo_db']:.0f} dB")
    if spurs := len(found["spurs"]):
        phrases.append(f"{spurs} spur{'s' * (spurs > 1)}")
    if bursts := found["bursts_blanked"]:
        phrases.append(f"{bursts:,} burst{'s' * (bursts > 1)} blanked")
    if found["phase_noise_deg"] is not None:
        phrases.append(f"phase noise {found['phase_noise_deg']:.0f} deg")
    if abs(found["drift_hz_per_s"]) >= _NOTABLE_DRIFT_HZ_PER_S:
        phrases.append(f"drift {found['drift_hz_per_s'] / 1e3:+.1f} kHz/s")
    return phrases
