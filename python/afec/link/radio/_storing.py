"""A receiver's output, and the rule that it confirms only what the output holds."""

import os
import stat
import threading
from collections import deque
from typing import Any, BinaryIO

import pmt
from gnuradio import gr

from .._byte_files import ByteSink, make_durable

_RECEIPT_KEYS = ("stream", "sequence", "missing", "lacking")
_MOST_RECEIPTS_HELD = 1024


class Output(ByteSink):
    """If the file is `stale`, its old contents stay until a byte has really arrived."""

    def __init__(self, file: BinaryIO, stale: bool, deframer: Any) -> None:
        super().__init__(file)
        status = os.fstat(file.fileno())
        self.stale = stale and stat.S_ISREG(status.st_mode) and status.st_size > 0
        self._deframer = deframer
        self._zeros_held = 0  # they stand for lost bytes
        self._lock = threading.Lock()

    def bytes_due(self) -> int:
        """How long the output will be once it has all that the deframer has settled."""
        counts = self._deframer.counts()
        return int(counts.bytes_delivered + counts.bytes_lost)

    def flush(self) -> bool:
        """Whether all that was written is stored. An empty stream replaces old contents too."""
        with self._lock:
            try:
                if self.stale and self._deframer.counts().stream_ended and not self.bytes_due():
                    self._clear()
                make_durable(self._file.fileno())
            except OSError as error:
                self.error = self.error or error
            return not self.error

    def work(self, inputs: Any, outputs: Any) -> int:
        with self._lock:
            if self.stale and not self._deframer.counts().bytes_delivered:
                self._zeros_held += len(inputs[0])
                return len(inputs[0])
            return super().work(inputs, outputs)

    def _write(self, data: Any) -> int:
        if self.stale:
            self._clear()
        return super()._write(data)

    def _clear(self) -> None:
        self.stale = False
        self._file.truncate(0)
        self._file.truncate(self._zeros_held)
        self.bytes_written = self._file.seek(self._zeros_held)


class ReceiptGate(gr.basic_block):
    """Passes each report on at once, but with the newest receipt that the output has made true.

    The deframer's receipt covers what it has decoded, which may never be written. A sender
    forgets what a receipt covers, and takes one that lacks nothing as proof of a stored file.
    """

    def __init__(self) -> None:
        super().__init__("receipt_gate", None, None)
        #: Without one there is nothing to store, and receipts pass as they are.
        self.output: Output | None = None
        self._held: deque[tuple[int, dict[Any, Any]]] = deque(maxlen=_MOST_RECEIPTS_HELD)
        self._receipt: dict[Any, Any] = {}
        self._keys = {name: pmt.intern(name) for name in _RECEIPT_KEYS}
        self._port = pmt.intern("reports")
        self.message_port_register_in(self._port)
        self.message_port_register_out(self._port)
        self.set_msg_handler(self._port, self._on_report)

    def _on_report(self, report: Any) -> None:
        # Only a reliable stream waits for the disk. It has receipts, and no latency.
        is_timed = pmt.dict_has_key(report, pmt.intern("latency_s"))
        if self.output and pmt.dict_has_key(report, self._keys["missing"]) and not is_timed:
            receipt = {n: pmt.dict_ref(report, key, pmt.PMT_NIL) for n, key in self._keys.items()}
            self._held.append((self.output.bytes_due(), receipt))
            self._release(self.output)
            for name, key in self._keys.items():
                report = pmt.dict_delete(report, key)
                if self._receipt and not pmt.is_null(self._receipt[name]):
                    report = pmt.dict_add(report, key, self._receipt[name])
        self.message_port_pub(self._port, report)

    def _release(self, output: Output) -> None:
        while self._held and self._held[0][0] <= output.bytes_written and not output.error:
            receipt = self._held.popleft()[1]
            if pmt.length(receipt["missing"]) or output.flush():
                self._receipt = receipt
