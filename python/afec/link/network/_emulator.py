"""Two transceivers in one flowgraph, joined by the real waveform through a simulated channel."""

from typing import Any

from gnuradio import blocks, gr

from ..._channel import Fade
from ..._checks import number
from ..simulation._channel import channel_blocks
from ..simulation._impairments import Impairments
from ._transceiver import transceiver

#: The samples of a propagation delay are held in memory.
_MOST_SAMPLES_ON_THE_WAY = 20e6


class Emulator(gr.top_block):
    """Both directions meet the same fade, with noise of their own.

    Unless it runs in `real_time`, each end keeps to the samples that it receives, at any speed.

    Further keywords go to both of the `ends`. `paths` holds the blocks after each of them.
    """

    def __init__(
        self,
        fade: Fade,
        esn0_db: float,
        impairments: Impairments | None = None,
        *,
        propagation_s: float = 0.0,
        real_time: bool = True,
        seed: int = 0,
        symbol_rate: float = 250e3,
        samples_per_symbol: int = 2,
        **settings: Any,
    ) -> None:
        super().__init__("emulator")
        self.ends = [
            transceiver(
                symbol_rate=symbol_rate,
                samples_per_symbol=samples_per_symbol,
                clock="computer" if real_time else "received",
                lead_s=0 if real_time else None,
                **settings,
            )
            for _ in range(2)
        ]
        sample_rate = symbol_rate * samples_per_symbol
        number("the propagation delay", propagation_s, 0, _MOST_SAMPLES_ON_THE_WAY / sample_rate)
        frame_samples = round(self.ends[0].frame_s * sample_rate)

        self.paths: list[list[Any]] = []
        for index, (sender, receiver) in enumerate([self.ends, self.ends[::-1]]):
            path = [_delay(round(propagation_s * sample_rate))]
            if real_time:
                path.append(_throttle(sample_rate, frame_samples // 4))
            else:
                # A radio has received no more samples than it has sent. Without that, an end
                # could hear all that is on the way at once, and its answers would come too soon.
                path.append(blocks.multiply_matrix_cc([[1, 0]]))
                self.connect(receiver, (path[-1], 1))
                # Or frames would pile up before the decoder, and lengthen the loop.
                receiver.synchroniser.set_min_output_buffer(0, frame_samples // samples_per_symbol)
            path += channel_blocks(
                fade,
                esn0_db,
                impairments or Impairments(),
                sample_rate,
                samples_per_symbol,
                sender.shaper.mean_power(),
                2 * seed + index,
            )
            self.connect(sender, *path, receiver)
            self.paths.append(path)


def _delay(samples: int) -> Any:
    return blocks.delay(gr.sizeof_gr_complex, samples)


def _throttle(sample_rate: float, most_samples: int) -> Any:
    """It passes a piece on when the piece's first sample is due, so pieces must be short."""
    throttle = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
    throttle.set_max_noutput_items(most_samples)
    throttle.set_min_output_buffer(0, 4 * most_samples)
    return throttle
