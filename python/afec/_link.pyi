from collections.abc import Sequence
from typing import Final, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnuradio.gr.gr_python import block, sync_block

from ._codes import _Bytes

DEFAULT_FRAME_SYMBOLS: Final[int]

def modulations() -> list[str]: ...

class Modulator:
    name: Final[str]
    bits_per_symbol: Final[int]
    points: Final[NDArray[np.complex64]]
    def __init__(self, modulation: str, interleave: bool = False) -> None: ...
    def map(self, coded: _Bytes) -> NDArray[np.complex64]: ...
    def demap(self, symbols: ArrayLike, esn0_db: ArrayLike) -> NDArray[np.float32]: ...

@final
class DecodedFrame:
    status: Final[str]
    rung: Final[str]
    esn0_db: Final[float]
    esn0_error_db: Final[float]
    corrected: Final[int]
    offset: Final[int]
    sequence: Final[int]
    payload: Final[bytes]

class FrameCodec:
    frame_symbols: Final[int]
    def __init__(
        self, frame_symbols: int = 8192, codes: Sequence[str] = (), soft: bool = True
    ) -> None: ...
    def rung_name(self, rung: str) -> str: ...
    def capacity(self, rung: str) -> int: ...
    def encode(
        self, rung: str, payload: _Bytes, offset: int = 0, sequence: int = 0
    ) -> NDArray[np.complex64]: ...
    def decode(self, symbols: ArrayLike) -> DecodedFrame: ...

@final
class FramerCounts:
    frames: Final[int]
    bytes_taken: Final[int]
    bytes_sent: Final[int]
    bytes_resent: Final[int]
    bytes_skipped: Final[int]
    bad_messages: Final[int]
    pdus_dropped: Final[int]
    input_ended: Final[bool]
    confirmed: Final[bool]
    timed_out: Final[bool]
    queue_s: Final[float]

class framer(block):
    def __init__(
        self,
        rung: str = "qpsk:none",
        *,
        frame_symbols: int = 8192,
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
    ) -> None: ...
    def set_rung(self, rung: str) -> None: ...
    def rung(self) -> str: ...
    def counts(self) -> FramerCounts: ...

@final
class DeframerCounts:
    frames_intact: Final[int]
    frames_failed: Final[int]
    frames_unknown: Final[int]
    frames_missing: Final[int]
    frames_stray: Final[int]
    iq_swapped: Final[bool]
    bytes_delivered: Final[int]
    bytes_lost: Final[int]
    pdus_delivered: Final[int]
    pdus_lost: Final[int]
    messages_dropped: Final[int]
    streams: Final[int]
    streams_cut_short: Final[int]
    stream_ended: Final[bool]

class deframer(block):
    def __init__(
        self,
        *,
        frame_symbols: int = 8192,
        symbol_rate: float = 250e3,
        report_rate: float = 0,
        codes: Sequence[str] = (),
        soft: bool = True,
        fill_gaps: bool = True,
    ) -> None: ...
    def counts(self) -> DeframerCounts: ...
    def lost_ranges(self) -> list[tuple[int, int]]: ...
    def esn0_db(self) -> float: ...
    def rung(self) -> str: ...

@final
class Estimate:
    value: Final[float]
    low: Final[float]
    high: Final[float]
    def __float__(self) -> float: ...

@final
class BerStatistics:
    bits: Final[int]
    errors: Final[int]
    bytes_lost: Final[int]
    ber: Final[Estimate]
    locked: Final[bool]

@final
class ComparisonStatistics:
    bits: Final[int]
    errors: Final[int]
    bits_lost: Final[int]
    bits_unmatched: Final[int]
    slips: Final[int]
    delay_bits: Final[int]
    inverted: Final[bool]
    locked: Final[bool]
    ber: Final[Estimate]

@final
class LinkStatistics:
    frames: Final[int]
    frames_lost: Final[int]
    symbols: Final[int]
    payload_bits: Final[int]
    channel_ber: Final[Estimate]
    residual_ber: Final[Estimate]
    frame_loss: Final[Estimate]
    goodput: Final[Estimate]
    availability: Final[Estimate]
    error_free_seconds: Final[Estimate]

@final
class FrameEvent:
    rung: Final[str]
    lost: Final[bool]
    payload_bits: Final[int]
    esn0_db: Final[float]

class pattern_source(sync_block):
    def __init__(self, seed: int = 0, length: int = 0) -> None: ...

class ber_sink(sync_block):
    def __init__(self, seed: int = 0, interval_bytes: int = 100000) -> None: ...
    def statistics(self) -> BerStatistics: ...

class ber_comparator(block):
    def __init__(
        self, *, packed: bool = True, interval_bytes: int = 100000, window_bytes: int = 1048576
    ) -> None: ...
    def statistics(self) -> ComparisonStatistics: ...

class link_sink(block):
    def __init__(
        self,
        *,
        frame_symbols: int = 8192,
        codes: Sequence[str] = (),
        seed: int = 0,
        interval_frames: int = 30,
        keep_history: bool = False,
        symbol_rate: float = 250e3,
    ) -> None: ...
    def statistics(self) -> LinkStatistics: ...
    def statistics_by_rung(self) -> dict[str, LinkStatistics]: ...
    def take_history(self) -> list[FrameEvent]: ...

def _hooked_framer(
    hooks: object,
    rung: str,
    frame_symbols: int,
    symbol_rate: float,
    stream: int,
    max_delay_s: float,
    ip_flows: bool,
    reliable: bool,
    time_limit_s: float,
    decision_timeout_s: float,
    /,
) -> framer: ...
def _hooked_deframer(
    hooks: object,
    frame_symbols: int,
    symbol_rate: float,
    report_rate: float,
    codes: Sequence[str],
    /,
) -> deframer: ...
def _owners(block: object, /) -> int: ...
