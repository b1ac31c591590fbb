"""The block that wraps a policy."""

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from typing import Any

import pmt
from gnuradio import gr

from .._bad_messages import count_bad_message
from .._checks import number
from .._lifetime import KeptAlive
from .._link import DEFAULT_FRAME_SYMBOLS
from . import _pmt
from ._ladder import Ladder
from ._messages import Decision, Report
from ._own_ladders import Entries, any_ladder
from ._own_reports import OwnReports
from ._plan import ladder_and_settings
from ._policy import AdaptivePolicy, Policy
from ._predictors import Predictor
from ._return_path import ReturnPath, carrier
from ._settings import default_latency_s

#: With more SNRs than this waiting, the oldest are passed over.
_MOST_WAITING = 32


class rate_controller(KeptAlive, gr.basic_block):
    """Answers each report on `reports` with the rung to use, on `decisions`.

    The ladder holds our rungs, bare codes such as "g2412,h74@7", or the options of any modem as
    (label, rate, threshold in dB). `soft` says how bare codes are decoded. A plain number in dB
    on the port `snr` serves as a report.

    `delay_s` is the whole loop, from the end of a report's last frame to the first frame that
    its answer affects. With a framer as `timed_by`, it stands only until that has measured it.
    The keywords from `objective` on are those of ControlSettings, and
    `policy` replaces them all. A `plan` file replaces the ladder, and the margin unless
    margin_db, objective or target_fer is given. See docs/reference/controller.md.
    """

    def __init__(
        self,
        ladder: Ladder | Entries = "default",
        delay_s: float = 0.25,
        *,
        frame_symbols: int | None = None,
        plan: str | PathLike[str] | None = None,
        override: str | None = None,
        policy: Policy | None = None,
        return_path: ReturnPath | None = None,
        soft: bool | None = None,
        timed_by: Any = None,
        objective: str | None = None,
        target_fer: float | None = None,
        margin_db: float | None = None,
        hysteresis_db: float | None = None,
        hold_s: float | None = None,
        predictor: str | Callable[[], Predictor] = "auto",
        measure: str = "esn0",
    ) -> None:
        super().__init__("rate_controller", None, None)
        settings = {
            "objective": objective,
            "target_fer": target_fer,
            "margin_db": margin_db,
            "hysteresis_db": hysteresis_db,
            "hold_s": hold_s,
            "predictor": predictor,
            "measure": measure,
        }
        if not plan and not isinstance(ladder, Ladder):
            if soft is None and str(measure).lower() == "errors":
                soft = False
            length = DEFAULT_FRAME_SYMBOLS if frame_symbols is None else frame_symbols
            ladder = any_ladder(ladder, length, soft)
        rungs = ladder if isinstance(ladder, Ladder) else "default"  # which a plan replaces
        ladder, control = ladder_and_settings(rungs, plan or None, frame_symbols, settings)
        self.ladder = ladder
        #: Malformed messages and faults of the policy; reports no newer than one before.
        self.bad_messages = self.stale_reports = 0

        self.set_delay_s(delay_s)
        self._timed_by = timed_by
        self._policy = AdaptivePolicy(ladder, control) if policy is None else policy
        self._adaptive = self._policy if isinstance(self._policy, AdaptivePolicy) else None
        self._reports = OwnReports()
        self._names = {rung.name for rung in ladder}
        self._canonical = lru_cache(maxsize=16)(ladder.canonical)
        self._restarts = 0
        self._carry = carrier(return_path or ReturnPath())
        self._path_works = return_path is None or return_path.loss < 1
        self._lock = threading.Lock()
        self._observed_s = -math.inf
        self._report: Report | None = None
        self._decision = Decision(ladder[0].name, 0, 0, reason="no reports")
        self.set_override(override)

        self._output = pmt.intern("decisions")
        self.message_port_register_out(self._output)
        handlers = {"reports": self._on_report, "snr": self._on_snr, "override": self._on_override}
        for port, handler in handlers.items():
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def set_override(self, rung: str | None) -> None:
        """Holds any rung until this is called with None, "" or "auto"."""
        self._override = None if not rung or rung.lower() == "auto" else self._rung_name(rung)

    def _rung_name(self, rung: str) -> str:
        return str(rung) if rung in self._names else self._canonical(str(rung))

    def delay_s(self) -> float:
        return self._delay_s

    def set_delay_s(self, delay_s: float) -> None:
        """For a link that measures its loop. In lockstep the delay must stay as it is."""
        self._delay_s = number("delay_s", delay_s, 0, 3600)

    def set_margin_db(self, margin_db: float | None) -> None:
        """Fixes the margin, or with None lets it set itself."""
        if not self._adaptive:
            raise ValueError("this controller's policy has no margin")
        with self._lock:
            self._adaptive.set_margin_db(margin_db)

    def rung(self) -> str:
        return self._decision.rung

    def reason(self) -> str:
        """Why that rung, or "" if the policy did not say."""
        return self._decision.reason or ""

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
            count_bad_message(self, error)

    def _on_snr(self, message: Any) -> None:
        """Takes a number in dB, alone or as the value of a pair."""
        value = pmt.cdr(message) if pmt.is_pair(message) else message
        try:
            if not (pmt.is_real(value) or pmt.is_integer(value)):
                raise ValueError("the port snr takes one number, in dB")
            is_recent = self.nmsgs(pmt.intern("snr")) <= _MOST_WAITING
            if is_recent and (report := self._reports.from_snr(pmt.to_double(value))):
                self._decide_on(report)
        except ValueError as error:
            count_bad_message(self, error)

    def _on_report(self, message: Any) -> None:
        try:
            report = self._reports.from_fields(_pmt.to_dict(message), self.rung())
        except ValueError as error:
            count_bad_message(self, error)
            return
        if report:
            self._decide_on(report)
        else:
            self.stale_reports += 1

    def _decide_on(self, report: Report) -> None:
        with self._lock:
            decisions, passed_on = self._answer(report)

        override = self._override
        round_s = self._delay_s + report.next_time_s - report.time_s
        round_s = round_s if self._path_works else math.inf
        standing = {
            "fallback": override or self.ladder[0].name,
            "latency_s": 0.0 if override else default_latency_s(round_s),
            "spread_below_s": round_s if override else 0.0,
        }
        for decision in decisions:
            if override:
                decision = replace(decision, rung=override, reason="override", expected_loss=None)
            self._decision = decision
            fields = standing | decision.to_dict() | passed_on
            for key in ("time_s", "until_s"):  # back on the receiver's clock
                fields[key] = max(getattr(decision, key) - self._reports.shift_s, 0.0)
            self.message_port_pub(self._output, _pmt.from_dict(fields))
            passed_on = {}

    def _answer(self, report: Report) -> tuple[Sequence[Decision], dict[str, Any]]:
        """Each report is a tick of the clock, even one that the modelled path then loses."""
        if self._timed_by and math.isfinite(delay_s := self._timed_by.counts().loop_delay_s):
            self.set_delay_s(min(delay_s, 3600))
        start_s = report.time_s + (self._delay_s if report.time_s > self._reports.shift_s else 0.0)
        until_s = report.next_time_s + self._delay_s
        passed_on = {}
        try:
            if self._restarts != self._reports.restarts:
                self._policy.restart()
                self._restarts, self._observed_s = self._reports.restarts, -math.inf
            for arrived in self._carry(report):
                if arrived.time_s <= self._observed_s:
                    self.stale_reports += 1
                    continue
                self._observed_s, self._report = arrived.time_s, arrived
                passed_on = arrived.for_sender()
                self._policy.observe(arrived)
            decided = self._policy.decide(report.time_s, start_s, until_s)
            decisions = [self._checked(decision) for decision in decided]
            # A framer in lockstep would wait for the rest. The slack allows for rounding.
            if not decisions or decisions[-1].until_s < until_s - 1e-3 * (until_s - start_s):
                raise ValueError(f"the policy's decisions do not reach {until_s:g} s")
        except Exception as error:  # a user's policy or predictor must not stop the link
            count_bad_message(self, error)
            decisions = [Decision(self.ladder[0].name, start_s, until_s, reason="policy fault")]
        return decisions, passed_on

    def _checked(self, decision: Decision) -> Decision:
        """The same in plain types, if a framer would take it."""
        return Decision(
            self._rung_name(decision.rung),
            number("time_s", decision.time_s, 0),
            number("until_s", decision.until_s, decision.time_s),
            predicted_db=_plain(decision.predicted_db),
            margin_db=_plain(decision.margin_db),
            reason=None if decision.reason is None else str(decision.reason),
            expected_loss=_plain(decision.expected_loss),
            spread_below_s=_plain(decision.spread_below_s),
            yields=decision.yields and tuple(number("a yield", y, 0, 100) for y in decision.yields),
        )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
