"""Every setter and getter, called while its block works. `tools/harden threads` looks for races."""

import itertools

import numpy as np

import pmt
from gnuradio import afec, blocks, gr
from gnuradio.afec import fades

from support.running import running, wait_until


def call_all(*calls_by_block):
    for block, names in calls_by_block:
        for name in names.split():
            getattr(block, name)()


def test_a_whole_link():
    top, shaper, synchroniser = gr.top_block(), afec.pulse_shaper(), afec.synchroniser()
    framer, deframer = afec.framer("qpsk:turbo12"), afec.deframer()
    channel = afec.fading_channel(fades.awgn(), 20, 5e5, 2, signal_power=shaper.mean_power())
    ber, link = afec.ber_sink(interval_bytes=1000), afec.link_sink(keep_history=True)
    controller = afec.rate_controller()
    top.connect(afec.pattern_source(), framer, shaper, channel, synchroniser, deframer, ber)
    top.connect((deframer, 1), (link, 0))
    top.connect((framer, 1), (link, 1))
    top.msg_connect(deframer, "reports", controller, "reports")
    top.msg_connect(controller, "decisions", framer, "decisions")
    rungs = itertools.cycle(["qpsk:none", "bpsk:g2412", "qpsk:v27", "qpsk:rs8", "qpsk:turbo34"])
    levels = itertools.cycle([0, 1, 2])

    def meddle():
        framer.set_rung(next(rungs))
        controller.set_override(next(rungs))
        controller.set_margin_db(next(levels))
        channel.set_esn0_db(20 + next(levels))
        channel.set_attenuation_db(next(levels) / 10)
        call_all(
            (framer, "rung counts"),
            (shaper, "mean_power delay_samples"),
            (channel, "esn0_db attenuation_db true_esn0_db tag_interval"),
            (synchroniser, "locked carrier_offset clock_error_ppm level_db"),
            (synchroniser, "acquisitions bad_samples remedies"),
            (deframer, "counts lost_ranges esn0_db rung"),
            (ber, "statistics"),
            (link, "statistics_by_rung take_history"),
            (controller, "rung esn0_db predicted_db margin_db"),
        )
        return link.statistics().frames >= 150 and len(link.statistics_by_rung()) > 2

    with running(top):
        wait_until(meddle, 100)
    assert (link.statistics().frames_lost, ber.statistics().errors) == (0, 0)
    assert ber.statistics().bits > 0


def test_stream_coders_side_by_side():
    """Two of each, since codecs of one family share tables that the first use builds."""
    top, sinks, getters = gr.top_block(), [], []
    fade = fades.rayleigh(10)
    for code in ["golay2x", "g2412", "turbo13", "rs8", "v27"] * 2:
        decoder, flip = afec.decoder(code, 100), blocks.xor_bb()
        top.connect(blocks.vector_source_b([1] + [0] * 96, True), (flip, 1))
        sinks.append(afec.ber_sink())
        top.connect(afec.pattern_source(), afec.encoder(code, 100), flip, decoder, sinks[-1])
        getters.append((decoder, "messages corrected uncorrectable"))
    for _ in range(2):
        top.connect(afec.fading_source(fade, 1e3), blocks.head(8, 10_000), blocks.null_sink(8))
    continuous = afec.convolutional_decoder("v27")
    sinks.append(afec.ber_sink())
    top.connect(afec.pattern_source(), afec.convolutional_encoder("v27"), continuous, sinks[-1])

    def meddle():
        call_all(*getters, (continuous, "corrected"))
        fade.gain(np.arange(5.0))
        return all(sink.statistics().bits > 50_000 for sink in sinks)

    with running(top):
        wait_until(meddle, 100)
    assert all(decoder.corrected() > 0 for decoder, _ in getters)
    assert continuous.corrected() == 0


def test_pdu_coders_change_code():
    top, encoder, decoder = gr.top_block(), afec.pdu_encoder("h84"), afec.pdu_decoder("h84")
    top.msg_connect(encoder, "out", decoder, "in")
    pdu = pmt.cons(pmt.make_dict(), pmt.make_u8vector(120, 7))
    with running(top):
        for code in ["g2412", "h84", "rep3"] * 100:
            encoder._post(pmt.intern("in"), pdu)
            encoder.set_code(code)
            decoder.set_code(code)
            call_all(
                (encoder, "code messages malformed"),
                (decoder, "code corrected uncorrectable"),
            )
        wait_until(lambda: decoder.messages() + decoder.malformed() == 300)
    assert encoder.messages() == 300
