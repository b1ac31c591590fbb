"""The blocks between a transmitter's samples and a receiver's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gnuradio import analog, blocks, channels, gr
from gnuradio import filter as filters

from ..._channel import Fade, fading_channel
from ..._checks import number, whole
from ..._lifetime import KeptAlive
from . import _distortions
from ._impairments import Impairments

#: With the default buffer, switching threads costs more than these blocks do.
_BUFFER_SAMPLES = 1 << 16


def channel_blocks(
    fade: Fade,
    esn0_db: float,
    impairments: Impairments,
    sample_rate: float,
    samples_per_symbol: float,
    signal_power: float,
    seed: int,
) -> list[gr.basic_block]:
    """The whole channel, as blocks to connect in a row."""
    impairments.check_band(sample_rate)
    return [
        *_on_the_path(impairments, sample_rate, samples_per_symbol, signal_power),
        fading_channel(fade, esn0_db, sample_rate, samples_per_symbol, seed, signal_power),
        *_in_the_receiver(impairments, sample_rate, signal_power, seed),
    ]


class _Row(gr.hier_block2):
    """Blocks in a row, or a plain copy if there are none."""

    def __init__(self, name: str, *row: gr.basic_block) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__(name, stream, stream)
        self._row = row or (blocks.copy(gr.sizeof_gr_complex),)
        self.connect(self, *self._row, self)


class path_impairments(_Row):
    """The amplifier, clock offset, echoes, carrier offset and Doppler pass of `impairments`.

    It goes before a fading channel. `signal_power` is the mean of |x|^2 at its input.
    """

    def __init__(
        self,
        impairments: Impairments,
        sample_rate: float,
        samples_per_symbol: float = 1,
        signal_power: float = 1,
    ) -> None:
        _check(impairments, sample_rate, signal_power)
        number("samples_per_symbol", samples_per_symbol, 1, 1000)
        row = _on_the_path(impairments, sample_rate, samples_per_symbol, signal_power)
        super().__init__("path_impairments", *row)


class receiver_impairments(_Row):
    """The spurs, bursts, phase noise, I/Q swap and I/Q imbalance of `impairments`.

    It goes after a fading channel. `signal_power` is the signal's mean |x|^2 under a clear sky.
    """

    def __init__(
        self, impairments: Impairments, sample_rate: float, signal_power: float = 1, seed: int = 0
    ) -> None:
        _check(impairments, sample_rate, signal_power)
        row = _in_the_receiver(impairments, sample_rate, signal_power, whole("seed", seed))
        super().__init__("receiver_impairments", *row)


def _check(impairments: object, sample_rate: float, signal_power: float) -> None:
    if not isinstance(impairments, Impairments):
        raise TypeError(f"impairments must be an afec.link.Impairments, not {impairments!r:.40}")
    impairments.check_band(sample_rate)
    number("signal_power", signal_power, 1e-20, 1e20)


def _on_the_path(
    i: Impairments, sample_rate: float, samples_per_symbol: float, signal_power: float
) -> Iterator[gr.basic_block]:
    if i.amplifier:
        yield _Distort(_distortions.amplifier(i.amplifier, i.backoff_db, signal_power))
    if i.clock_offset_ppm:
        yield _roomy(filters.mmse_resampler_cc(0, 1 + i.clock_offset_ppm * 1e-6))
    if i.echoes:
        taps = _distortions.echo_taps(i.echoes, samples_per_symbol)
        yield _roomy(filters.fir_filter_ccc(1, taps.tolist()))
    if i.carrier_offset_hz or i.doppler_pass:
        yield _Distort(_distortions.carrier(i.carrier_offset_hz, i.doppler_pass, sample_rate))


def _in_the_receiver(
    i: Impairments, sample_rate: float, signal_power: float, seed: int
) -> Iterator[gr.basic_block]:
    if i.spurs:
        yield _Spurs(i, sample_rate, signal_power)
    if i.bursts:
        level_db, length_s, period_s = i.bursts
        power = signal_power * 10 ** (level_db / 10)
        yield _Distort(_distortions.bursts(power, length_s, period_s, sample_rate, seed))
    if isinstance(i.phase_noise, tuple):
        yield _Distort(_distortions.phase_noise(i.phase_noise, sample_rate, seed))
    if i.swap_iq:
        yield _roomy(blocks.swap_iq(1, gr.sizeof_gr_complex))
    if i.iq_imbalance:
        gain_db, phase_deg = i.iq_imbalance  # GNU Radio's gain is I's, and our receiver tells Q's
        yield channels.iqbal_gen(-gain_db, phase_deg, mode=1)


def _roomy(block: gr.block) -> gr.block:
    block.set_min_output_buffer(0, _BUFFER_SAMPLES)
    return block


class _Spurs(gr.hier_block2):
    def __init__(self, impairments: Impairments, sample_rate: float, signal_power: float) -> None:
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("spurs", stream, stream)
        adder = _roomy(blocks.add_cc())
        self.connect(self, adder, self)
        for port, (level_db, offset_hz) in enumerate(impairments.spurs, 1):
            amplitude = signal_power**0.5 * 10 ** (level_db / 20)
            tone = analog.sig_source_c(sample_rate, analog.GR_COS_WAVE, offset_hz, amplitude)
            self.connect(_roomy(tone), (adder, port))


class _Distort(KeptAlive, gr.sync_block):
    def __init__(self, distortion: _distortions.Distortion) -> None:
        super().__init__("distortion", [np.complex64], [np.complex64])
        self._distortion = distortion
        _roomy(self)

    def work(self, inputs: list[Any], outputs: list[Any]) -> int:
        with np.errstate(all="ignore"):  # a NaN or an infinity passes on, as in any block
            outputs[0][:] = self._distortion(inputs[0], self.nitems_read(0))
        return len(outputs[0])
