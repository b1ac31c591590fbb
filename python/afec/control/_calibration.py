"""Measures a rung's loss curve through the whole transmitter and receiver."""

import math
import zlib
from collections.abc import Callable

from gnuradio import blocks, gr

from .. import fades
from .._channel import fading_channel
from .._link import deframer, describe_rung, framer, pattern_source
from .._running import run_watching
from .._waveform import pulse_shaper, synchroniser
from ._loss_curve import THRESHOLD_LOSS, LossCurve

_CARRIER_OFFSET = 0.02  # cycles a symbol
_HIGHEST_DB = 50.0
_SEARCH_FRAMES = 16
#: Frames that are not counted, because the receiver may still be acquiring.
_WARM_UP = 8


def measure_curve(
    rung: str,
    frame_symbols: int,
    soft: bool,
    losses: int = 12,
    progress: Callable[[float], None] = lambda share: None,
) -> LossCurve:
    """Finds the waterfall, then walks down it, sending enough to expect `losses` a point."""
    tail = [
        (aim * THRESHOLD_LOSS, math.ceil(expected / (aim * THRESHOLD_LOSS)))
        for aim, expected in ((8, losses), (2, losses / 2), (0.9, losses / 2))
    ]
    sent, usual_total = 0, 200 * losses + sum(frames for _, frames in tail)

    def point(esn0_db: float, frames: int) -> tuple[float, int, int]:
        nonlocal sent
        esn0_db = round(esn0_db, 3)
        lost = count_losses(
            *(rung, esn0_db, frames, frame_symbols, soft),
            lambda more: progress(min((sent + more) / usual_total, 0.99)),
        )
        sent += frames
        return esn0_db, frames, lost

    low, high = -14.0, _HIGHEST_DB
    while high - low > 0.05:
        esn0_db, frames, lost = point((low + high) / 2, _SEARCH_FRAMES)
        low, high = (esn0_db, high) if lost > frames / 2 else (low, esn0_db)

    # Cheap points at growing steps give the slope, and costly ones then pin down the tail.
    points = [point(low, 10 * losses)]
    step_db = 0.05
    while len(points) < 3 or points[-1][2] > points[-1][1] / 25:
        if points[-1][0] > _HIGHEST_DB:
            raise ValueError(f"{rung} loses frames at any Es/N0")
        points.append(point(points[-1][0] + step_db, 20 * losses))
        step_db *= 1.3
    for loss, frames in tail:
        points.append(point(LossCurve(tuple(points)).esn0_db(loss), frames))
    return LossCurve(tuple(sorted(points)))


def count_losses(
    rung: str,
    esn0_db: float,
    frames: int,
    frame_symbols: int,
    soft: bool,
    progress: Callable[[int], None] = lambda frames: None,
) -> int:
    """How many of `frames` frames do not arrive over AWGN. The seed comes from the arguments."""
    info = describe_rung(rung, frame_symbols)
    seed = zlib.crc32(f"{info.modulation}:{info.content_name} {esn0_db} {frames}".encode())
    sender = framer(rung, frame_symbols=frame_symbols, frame_limit=_WARM_UP + frames, stream=0)
    rotator = blocks.rotator_cc(math.pi * _CARRIER_OFFSET)
    rotator.set_min_output_buffer(0, 8 * frame_symbols)
    shaper = pulse_shaper(2)
    channel = fading_channel(fades.awgn(), esn0_db, 2.0, 2, seed, shaper.mean_power())
    receiver = deframer(frame_symbols=frame_symbols, codes=[info.code], soft=soft)
    top = gr.top_block()
    top.connect(
        pattern_source(seed),
        sender,
        shaper,
        rotator,
        channel,
        synchroniser(2, frame_symbols=frame_symbols),
        receiver,
    )
    run_watching(top, lambda: progress(sender.counts().frames))

    start, arrived = _WARM_UP * info.capacity, receiver.counts().bytes_delivered
    early_gaps = sum(min(end, start) - min(begin, start) for begin, end in receiver.lost_ranges())
    return frames - max(arrived + early_gaps - start, 0) // info.capacity
