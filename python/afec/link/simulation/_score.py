"""Sets each frame beside the decision that chose its rung, and the channel's true state."""

from collections import Counter, deque
from collections.abc import Sequence

import numpy as np

from ..._link import FrameEvent, link_sink
from ...control import Decision, Policy, Report
from ...control._oracle import true_esn0_db
from ._outcome import Outcome, Timeline, qpsk_capacity, shannon_capacity
from ._scenario import Loopback

#: Sums are kept in whole units of this, so that they do not depend on how frames are batched.
_UNIT = 1e-9


class _Noted:
    """A policy whose decisions are also added to `notes`."""

    def __init__(self, policy: Policy, notes: deque[Decision]) -> None:
        self._policy, self._notes = policy, notes

    def restart(self) -> None:
        self._policy.restart()

    def observe(self, report: Report) -> None:
        self._policy.observe(report)

    def decide(self, now_s: float, start_s: float, until_s: float) -> Sequence[Decision]:
        decisions = self._policy.decide(now_s, start_s, until_s)
        self._notes.extend(decisions)
        return decisions


class Score:
    def __init__(self, scenario: Loopback) -> None:
        self._scenario = s = scenario
        rungs = [s.fixed_rung] if s.fixed_rung else [rung.name for rung in s.ladder]
        self._timeline = Timeline(rungs, s.frame_s, s.ladder.frame_symbols)
        self._decisions: deque[Decision] = deque()
        self.frames = self._in_outage = self._lost_in_outage = self._changes = 0
        #: The two capacities, and then each rung's loss.
        self._sums = [0] * (2 + len(s.ladder))
        self._reasons: Counter[str] = Counter()
        self._rung = ""

    def noting(self, policy: Policy) -> Policy:
        return _Noted(policy, self._decisions)

    def add(self, events: Sequence[FrameEvent]) -> None:
        if not events:
            return
        s, frames = self._scenario, np.arange(self.frames, self.frames + len(events))
        self.frames += len(events)
        truth = true_esn0_db(s.fade, s.esn0_db, s.frame_s, frames)
        decisions = [self._decision_for(frame) for frame in frames.tolist()]
        self._timeline._add(events, truth, decisions)
        self._reasons.update(decision.reason for decision in decisions if decision.reason)

        figures = [qpsk_capacity(truth), shannon_capacity(truth)]
        figures += [rung.curve.loss(truth) for rung in s.ladder]
        units = np.round(np.array(figures) / _UNIT).astype(np.int64).sum(axis=1).tolist()
        self._sums = [total + more for total, more in zip(self._sums, units, strict=True)]
        for event, esn0_db in zip(events, truth, strict=True):
            if esn0_db < s.ladder[0].threshold_db:
                self._in_outage += 1
                self._lost_in_outage += event.lost
            self._changes += self._rung not in ("", event.rung)
            self._rung = event.rung

    def _decision_for(self, frame: int) -> Decision:
        start_s = (frame + 1e-4) * self._scenario.frame_s  # the framer forgives as much
        while self._decisions and self._decisions[0].until_s <= start_s:
            self._decisions.popleft()
        if self._decisions and self._decisions[0].time_s <= start_s:
            return self._decisions[0]
        return Decision(self._scenario.ladder[0].name, start_s, start_s, reason="policy fault")

    def outcome(self, sink: link_sink) -> Outcome:
        by_rung = sink.statistics_by_rung()
        qpsk, shannon, *losses = (total * _UNIT / max(self.frames, 1) for total in self._sums)
        names = [rung.name for rung in self._scenario.ladder]
        return Outcome(
            statistics=sink.statistics(),
            by_rung={rung: by_rung[rung] for rung in self._timeline.rungs if rung in by_rung},
            timeline=self._timeline,
            goodput=sink.statistics().goodput.value,
            qpsk_capacity=qpsk,
            shannon_capacity=shannon,
            frames_in_outage=self._in_outage,
            frames_lost_in_outage=self._lost_in_outage,
            rung_changes=self._changes,
            reasons={reason: n / self.frames for reason, n in self._reasons.most_common()},
            loss_if_fixed=dict(zip(names, losses, strict=True)),
        )
