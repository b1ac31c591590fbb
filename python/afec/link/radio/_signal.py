"""What the two ends of a link must agree on."""

from dataclasses import dataclass

from ..._checks import number
from ..._link import DEFAULT_FRAME_SYMBOLS, FrameCodec
from ..iq._recording import Recording


def with_prefix(value: float, unit: str = "") -> str:
    """Such as "433.9 MHz", or "250k" without a unit, as a flag takes it."""
    prefixes = (("G", 1e9), ("M", 1e6), ("k", 1e3))
    prefix, scale = next((entry for entry in prefixes if abs(value) >= entry[1]), ("", 1))
    return f"{value / scale:.10g}{' ' * bool(unit)}{prefix}{unit}"


@dataclass(frozen=True, kw_only=True)
class Signal:
    """The defaults give 250 ksym/s, at a sample rate that USRPs and RTL-SDRs both have."""

    sample_rate: float = 1e6
    samples_per_symbol: float = 4
    rolloff: float = 0.35
    frame_symbols: int = DEFAULT_FRAME_SYMBOLS

    def __post_init__(self) -> None:
        number("the sample rate", self.sample_rate, 1e3, 1e10)
        number("the samples per symbol", self.samples_per_symbol, 2, 256)
        number("the roll-off", self.rolloff, 0.1, 1)
        number("the frame length", self.frame_symbols, 1024, 65536)
        FrameCodec(self.frame_symbols)

    @property
    def symbol_rate(self) -> float:
        return self.sample_rate / self.samples_per_symbol

    @property
    def bandwidth_hz(self) -> float:
        return self.symbol_rate * (1 + self.rolloff)

    @property
    def frame_s(self) -> float:
        return self.frame_symbols / self.symbol_rate

    def recording(self, frequency_hz: float | None) -> Recording:
        return Recording(
            sample_rate=self.sample_rate,
            frequency_hz=frequency_hz,
            symbol_rate=self.symbol_rate,
            rolloff=self.rolloff,
            frame_symbols=self.frame_symbols,
        )
