"""The two hierarchical blocks between bytes and samples."""

from typing import Any

from gnuradio import gr

from .._link import DEFAULT_FRAME_SYMBOLS, deframer, framer
from .._signatures import check_keywords
from .._waveform import pulse_shaper, synchroniser


class transmitter(gr.hier_block2):
    """A framer and a pulse shaper: bytes or PDUs in, samples that never clip out.

    Further keywords are the framer's, whose message ports `pdus` and `decisions` it shares.
    """

    def __init__(
        self,
        rung: str = "qpsk:none",
        *,
        samples_per_symbol: int = 2,
        rolloff: float = 0.35,
        pdus: bool = False,
        **framing: Any,
    ) -> None:
        check_keywords("transmitter", framing, transmitter, framer)
        inputs = gr.io_signature(0, 0, 0) if pdus else gr.io_signature(1, 1, 1)
        super().__init__("transmitter", inputs, gr.io_signature(1, 1, gr.sizeof_gr_complex))
        self.framer = framer(rung, pdus=pdus, **framing)
        self.shaper = pulse_shaper(samples_per_symbol, rolloff)
        self.connect(*(() if pdus else (self,)), self.framer, self.shaper, self)
        for port in ("pdus", "decisions"):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, self.framer, port)


class receiver(gr.hier_block2):
    """A synchroniser and a deframer: samples in; bytes, and optionally more, out.

    With `outputs=2` the deframer's frame records follow the bytes, and with 3 the
    synchronised symbols too. Further keywords are the deframer's, whose message ports
    `pdus` and `reports` it shares.
    """

    def __init__(
        self,
        *,
        samples_per_symbol: float = 2,
        rolloff: float = 0.35,
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        outputs: int = 1,
        **framing: Any,
    ) -> None:
        check_keywords("receiver", framing, receiver, deframer)
        if outputs not in (1, 2, 3):
            raise ValueError(f"outputs must be 1, 2 or 3, not {outputs!r}")
        parts = (
            synchroniser(samples_per_symbol, rolloff, frame_symbols),
            deframer(frame_symbols=frame_symbols, **framing),
        )
        sizes = [1, frame_symbols, gr.sizeof_gr_complex][:outputs]
        super().__init__(
            "receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signaturev(outputs, outputs, sizes),
        )
        self.synchroniser, self.deframer = parts
        self.connect(self, self.synchroniser, self.deframer)
        sources = [(self.deframer, 0), (self.deframer, 1), (self.synchroniser, 0)]
        for port, source in enumerate(sources[:outputs]):
            self.connect(source, (self, port))
        for name in ("pdus", "reports"):
            self.message_port_register_hier_out(name)
            self.msg_connect(self.deframer, name, self, name)
