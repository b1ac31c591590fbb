"""The block that wraps a policy."""

import dataclasses
import math
import threading
from collections.abc import Callable, Iterable, Sequence
from os import PathLike
from typing import Any

import pmt
from gnuradio import gr

from .._checks import number
from .._link import DEFAULT_FRAME_SYMBOLS, FrameCodec
from . import _pmt
from ._ladder import Ladder
from ._messages import Decision, Receipt, Report
from ._plan import Plan
from ._policy import AdaptivePolicy, ControlSettings, Policy
from ._return_path import ReturnPath


class rate_controller(gr.basic_block):
    """Answers each report on `reports` with the rung to use, on `decisions`.

    `delay_s` is the whole loop, from the end of a report's last frame to the first frame that
    its answer affects. A `plan` file replaces the ladder and the margin. Further keywords are
    the fields of ControlSettings, and `policy` replaces them all. See docs/controller.md.
    """

    def __init__(
        self,
        ladder: Ladder | str | Iterable[str] = "default",
        delay_s: float = 0.25,
        *,
        frame_symbols: int = DEFAULT_FRAME_SYMBOLS,
        plan: str | PathLike[str] | None = None,
        override: str | None = None,
        policy: Policy | None = None,
        return_path: ReturnPath | None = None,
        **settings: Any,
    ) -> None:
        super().__init__("rate_controller", None, None)
        control = ControlSettings(**settings)
        if plan:
            loaded = Plan.load(plan)
            ladder = loaded.ladder
            control = dataclasses.replace(control, margin_db=loaded.margin_db)
        if not isinstance(ladder, Ladder):
            ladder = Ladder(ladder, frame_symbols, soft=control.measure != "errors")
        self.ladder = ladder
        #: Messages that were malformed, and reports that were no newer than one before.
        self.bad_messages = self.stale_reports = 0
        #: If set, it is called with each decision, in the block's thread.
        self.on_decision: Callable[[Decision], None] | None = None

        self._delay_s = number("delay_s", delay_s, 0, 3600)
        self._policy = policy or AdaptivePolicy(ladder, control)
        self._carry = (return_path or ReturnPath()).open()
        self._lock = threading.Lock()
        self._source: int | None = None
        self._answered_s = self._observed_s = -math.inf
        self._report: Report | None = None
        self._decision = Decision(ladder[0].name, 0, 0)
        self.set_override(override)

        self._output = pmt.intern("decisions")
        self.message_port_register_out(self._output)
        for port, handler in (("reports", self._on_report), ("override", self._on_override)):
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def set_override(self, rung: str | None) -> None:
        """Holds any rung until this is called with None, "" or "auto"."""
        automatic = not rung or rung.lower() == "auto"
        frames = FrameCodec(self.ladder.frame_symbols)
        self._override = None if automatic else frames.rung_name(str(rung))

    def set_margin_db(self, margin_db: float | None) -> None:
        """Fixes the margin, or with None lets it set itself."""
        if not isinstance(self._policy, AdaptivePolicy):
            raise ValueError("this controller's policy has no margin")
        with self._lock:
            self._policy.set_margin_db(margin_db)

    def rung(self) -> str:
        return self._decision.rung

    def esn0_db(self) -> float:
        """The latest estimate reported. Like the two below, it is NaN while there is none."""
        return _or_nan(self._report.esn0_db if self._report else None)

    def predicted_db(self) -> float:
        return _or_nan(self._decision.predicted_db)

    def margin_db(self) -> float:
        return _or_nan(self._decision.margin_db)

    def _on_override(self, message: Any) -> None:
        """Takes a rung's name, alone or as the value of a pair, as Qt's widgets send it."""
        try:
            value = pmt.cdr(message) if pmt.is_pair(message) else message
            self.set_override(pmt.symbol_to_string(value))
        except (ValueError, RuntimeError) as error:
            self._count_bad(error)

    def _on_report(self, message: Any) -> None:
        try:
            report = Report.from_dict(_pmt.to_dict(message))
        except ValueError as error:
            self._count_bad(error)
            return

        with self._lock:
            if self._source not in (None, report.source):
                self._policy.restart()
                self._answered_s = self._observed_s = -math.inf
            self._source = report.source
            if report.time_s <= self._answered_s:
                self.stale_reports += 1
                return
            self._answered_s = report.time_s
            decisions, receipt = self._answer(report)

        for decision in decisions:
            self._decision = decision
            if self.on_decision:
                self.on_decision(decision)
            fields = decision.to_dict() | (receipt.to_dict() if receipt else {})
            self.message_port_pub(self._output, _pmt.from_dict(fields))
            receipt = None

    def _answer(self, report: Report) -> tuple[Sequence[Decision], Receipt | None]:
        """Each report is a tick of the clock, even one that the modelled path then loses."""
        start_s = report.time_s + self._delay_s if report.time_s > 0 else 0.0
        until_s = report.next_time_s + self._delay_s
        receipt = None
        try:
            for arrived in self._carry(report):
                if arrived.time_s <= self._observed_s:
                    self.stale_reports += 1
                    continue
                self._observed_s, self._report, receipt = arrived.time_s, arrived, arrived.receipt
                self._policy.observe(arrived)
            decisions = self._policy.decide(report.time_s, start_s, until_s)
        except Exception as error:  # a user's policy or predictor must not stop the link
            self._count_bad(error)
            decisions = [Decision(self.ladder[0].name, start_s, until_s)]
        if rung := self._override:
            decisions = [dataclasses.replace(decision, rung=rung) for decision in decisions]
        return decisions, receipt

    def _count_bad(self, error: Exception) -> None:
        self.bad_messages += 1
        if self.bad_messages <= 10:
            gr.logger(self.alias()).warn(f"could not use a message: {error!r}")


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
