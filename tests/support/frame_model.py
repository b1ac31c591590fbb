"""A link reduced to each frame's Es/N0 and a throw of the dice, to try a policy quickly."""

from dataclasses import dataclass

import numpy as np

from gnuradio.afec.control import AdaptivePolicy, ControlSettings, LossCurve, Report, Rung

FRAME_S = 8192 / 250e3
#: Frames in a report, and from the end of a report to the first that its answer affects.
BATCH, DELAY = 3, 8


def _rung(index, threshold_db):
    points = ((-0.3, 10**6, 500_000), (-0.13, 10**6, 50_000), (0, 10**6, 1000))
    rate = 0.93 * np.log2(1 + 10 ** ((threshold_db - 1.8) / 10))
    return Rung(f"option {index}", threshold_db, rate, LossCurve(points).moved_to(threshold_db))


#: Options that belong to no modem: a label, a rate and a loss curve each.
RUNGS = [_rung(index, -7 + 0.6 * index) for index in range(53)]
RATES = np.array([rung.bits_per_symbol for rung in RUNGS])
_INDEX = {rung.name: index for index, rung in enumerate(RUNGS)}


def frame_times_s(duration_s):
    return (np.arange(int(duration_s / FRAME_S)) + 0.5) * FRAME_S


def curves(true_db):
    """A row for each rung, of its chance of losing each frame."""
    return np.array([rung.curve.loss(true_db) for rung in RUNGS])


@dataclass
class Run:
    time_s: np.ndarray
    rung: np.ndarray
    #: The chance that each frame was lost, and that it would have been on each rung.
    loss: np.ndarray
    loss_by_rung: np.ndarray
    decisions: list

    @property
    def goodput(self):
        return np.mean(RATES[self.rung] * (1 - self.loss))

    def best_fixed(self, most_loss=1.0):
        loss = self.loss_by_rung.mean(axis=1)
        return max((RATES * (1 - loss))[loss <= max(most_loss, loss[0])])


def run(true_db, loss_by_rung=None, receipt=None, policy=None, missed=0.0, dips_db=0, **settings):
    """`loss_by_rung` is what the radio really does, if that is not what the curves say.

    `missed` is the chance that a frame's header is not heard, whatever its Es/N0.
    `dips_db` is how much lower the Es/N0 of a lost frame reads, on each rung.
    """
    loss_by_rung = curves(true_db) if loss_by_rung is None else loss_by_rung
    policy = policy or AdaptivePolicy(RUNGS, ControlSettings(**settings))
    rng, count = np.random.default_rng(0), len(true_db)
    error_db = 10 / np.log(10) * np.sqrt((2 / 10 ** (true_db / 10) + 1) / 8192)
    estimate_db, dice = rng.normal(true_db, error_db), rng.random(count)
    is_heard = (true_db > -10) & (rng.random(count) >= missed)
    loss_by_rung = np.where(is_heard, loss_by_rung, 1)

    rung, decisions = np.zeros(count + DELAY + BATCH, int), []
    for end in range(BATCH, count, BATCH):
        frames = np.arange(end - BATCH, end)
        is_lost = dice[frames] < loss_by_rung[rung[frames], frames]
        estimate_db[frames] -= is_lost * np.broadcast_to(dips_db, len(RUNGS))[rung[frames]]
        heard = frames[is_heard[frames]]
        news = heard.size and {
            "esn0_db": estimate_db[heard].mean(),
            "esn0_low_db": estimate_db[heard].min(),
            "esn0_high_db": estimate_db[heard].max(),
            "esn0_error_db": np.linalg.norm(error_db[heard]) / heard.size,
            "measured_s": (heard.mean() + 0.5) * FRAME_S,
            "rung": RUNGS[rung[heard[-1]]].name,
        }
        lost = is_lost.sum()
        times_s = end * FRAME_S, (end + BATCH) * FRAME_S
        policy.observe(Report(*times_s, 0, BATCH, heard.size, lost, receipt=receipt, **news or {}))
        decisions += policy.decide(times_s[0], *(time_s + 0.25 for time_s in times_s))
        rung[end + DELAY : end + DELAY + BATCH] = _INDEX[decisions[-1].rung]

    rung, frames = rung[:count], np.arange(count)
    return Run(frames * FRAME_S, rung, loss_by_rung[rung, frames], loss_by_rung, decisions)
