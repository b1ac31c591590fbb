"""The measured delay, against a loop whose delay is known to the frame."""

import numpy as np
import pytest

from gnuradio.afec.control import ControlSettings, Ladder, Report
from gnuradio.afec.link.radio._loop_delay import SelfTimingPolicy

FRAME_S, FRAMES = 0.03, 3


class Latest:
    """A predictor that remembers how far ahead it was asked to look."""

    def observe(self, time_s, esn0_db, _):
        self.time_s, self.esn0_db = time_s, esn0_db

    def predict(self, time_s):
        self.asked_s = time_s
        return self.esn0_db


@pytest.mark.parametrize("lossy", [False, True])
@pytest.mark.parametrize("delay_frames", [3, 4, 11, 90])
def test_the_delay_is_found_to_a_frame_and_used(rng, delay_frames, lossy):
    ladder = Ladder("qpsk:g2412@4,qpsk:h74@8,qpsk:none@12")
    settings = ControlSettings(margin_db=0, hold_s=0, predictor=Latest)
    policy = SelfTimingPolicy(ladder, settings)
    sent = np.full(3000, ladder[0].name, object)
    esn0_db = 5.0
    for frame in range(FRAMES, 2400, FRAMES):
        now_s, next_s = frame * FRAME_S, (frame + FRAMES) * FRAME_S
        esn0_db = float(rng.choice([5, 9, 13])) if rng.random() < 0.1 else esn0_db
        if lossy and rng.random() < 0.02:
            continue
        measured = {"esn0_db": esn0_db, "esn0_error_db": 0.1, "measured_s": now_s}
        counts = {"frames": FRAMES, "frames_heard": FRAMES}
        policy.observe(Report(now_s, next_s, rung=sent[frame - 1], **counts, **measured))
        (decision,) = policy.decide(now_s, now_s + 1, next_s + 1)
        assert (decision.time_s, decision.until_s) == (now_s + 1, next_s + 1)
        sent[frame + delay_frames :] = decision.rung

    assert policy.delay_s == pytest.approx(delay_frames * FRAME_S, abs=1.01 * FRAME_S)
    assert policy.predictor.asked_s == pytest.approx(next_s + policy.delay_s)
    policy.restart()
    assert policy.delay_s is None
