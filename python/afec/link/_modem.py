"""The two hierarchical blocks between bytes and samples."""

from collections.abc import Sequence

from gnuradio import gr

from .._link import DEFAULT_FRAME_SYMBOLS, deframer, framer
from .._waveform import pulse_shaper, synchroniser


class transmitter(gr.hier_block2):
    """A framer and a pulse shaper: bytes or PDUs in, samples that never clip out.

    It has the keywords of both, and the framer's message ports `pdus` and `decisions`.
    """

    def __init__(
        self,
        rung: str = "qpsk:none",
        *,
        samples_per_symbol: int = 2,
        rolloff: float = 0.35,
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        symbol_rate: float = 250e3,
        pdus: bool = False,
        lockstep: bool = False,
        fill_idle: bool = False,
        reliable: bool = False,
        time_limit_s: float = 120,
        decision_timeout_s: float = 2,
        frame_limit: int = 0,
        stream: int | None = None,
        lockstep_timeout_s: float = 30,
        max_delay_s: float | None = None,
        ip_flows: bool = False,
        latency_s: float | None = None,
    ) -> None:
        inputs = gr.io_signature(0, 0, 0) if pdus else gr.io_signature(1, 1, 1)
        super().__init__("transmitter", inputs, gr.io_signature(1, 1, gr.sizeof_gr_complex))
        self.framer = framer(
            rung,
            frame_symbols=frame_symbols,
            symbol_rate=symbol_rate,
            pdus=pdus,
            lockstep=lockstep,
            fill_idle=fill_idle,
            reliable=reliable,
            time_limit_s=time_limit_s,
            decision_timeout_s=decision_timeout_s,
            frame_limit=frame_limit,
            stream=stream,
            lockstep_timeout_s=lockstep_timeout_s,
            max_delay_s=max_delay_s,
            ip_flows=ip_flows,
            latency_s=latency_s,
        )
        self.shaper = pulse_shaper(samples_per_symbol, rolloff)
        self.connect(*(() if pdus else (self,)), self.framer, self.shaper, self)
        for port in ("pdus", "decisions"):
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, self.framer, port)


class receiver(gr.hier_block2):
    """A synchroniser and a deframer: samples in; bytes, and optionally more, out.

    With `outputs=2` the deframer's frame records follow the bytes, and with 3 the
    synchronised symbols too. It has the keywords of both, and the deframer's message ports
    `pdus` and `reports`.
    """

    def __init__(
        self,
        *,
        samples_per_symbol: float = 2,
        rolloff: float = 0.35,
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        outputs: int = 1,
        symbol_rate: float = 250e3,
        report_rate: float = 0,
        codes: Sequence[str] = (),
        soft: bool = True,
        fill_gaps: bool = True,
    ) -> None:
        if outputs not in (1, 2, 3):
            raise ValueError(f"outputs must be 1, 2 or 3, not {outputs!r}")
        parts = (
            synchroniser(samples_per_symbol, rolloff, frame_symbols),
            deframer(
                frame_symbols=frame_symbols,
                symbol_rate=symbol_rate,
                report_rate=report_rate,
                codes=list(codes),
                soft=soft,
                fill_gaps=fill_gaps,
            ),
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
