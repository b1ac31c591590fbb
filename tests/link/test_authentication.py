"""The tags of a keyed link, without frames around them."""

import random
from collections import deque

import pytest

from gnuradio import afec

from support import reports

KEY = b"a key of sixteen or more characters"


class End:
    """One run of a station. A frame is (tag, covered)."""

    def __init__(self, side, key=KEY):
        self.side, self._state = side, afec.Authenticator(key, b"AFEC frame 1", 3, True)
        self.frames = self._slots = 0

    def make(self, text=b""):
        covered = b"%s %d %s" % (self.side.encode(), self.frames, text)
        self.frames += 1
        return self._state.sign(covered), covered

    def hear(self, frame):
        self._slots += 1
        try:
            return frame is not None and self._state.verify(*frame, self._slots)
        except ValueError:
            return False


def talk(a, b, frames, delay=0):
    """Whether each frame was believed, in each direction."""
    to_a, to_b, believed = deque([None] * delay), deque([None] * delay), []
    for _ in range(frames):
        to_b.append(a.make())
        to_a.append(b.make())
        believed.append((b.hear(to_b.popleft()), a.hear(to_a.popleft())))
    return believed


def settled_pair():
    a, b = End("a"), End("b")
    assert talk(a, b, 6)[-1] == (True, True)
    return a, b


def test_a_peer_written_from_the_manual_is_believed():
    def tag_of(*parts):
        return reports.tag(KEY, b"AFEC frame 1", *parts)

    end, me = End("a"), b"my name!"
    tag, covered = end.make()
    offer = tag[1:9]
    assert tag == tag_of(0, offer, bytes(8), 0, covered)
    assert end.hear((tag_of(0, me, offer, 7, b"x"), b"x"))
    tag, covered = end.make()
    assert tag == tag_of(1, offer, me, 1, covered)
    assert end.hear((tag_of(2, me, offer, 8, b"y"), b"y"))
    tag, covered = end.make()
    assert (tag, len(tag)) == (tag_of(2, offer, me, 2, covered), 22)


@pytest.mark.parametrize("settled", [False, True])
def test_any_changed_bit_spoils_a_frame(settled):
    a, b = settled_pair() if settled else (End("a"), End("b"))
    a.hear(b.make())
    tag, covered = a.make(b"payload")
    whole = int.from_bytes(tag + covered)
    for bit in range(8 * len(tag + covered)):
        changed = (whole ^ 1 << bit).to_bytes(len(tag + covered))
        assert not b.hear((changed[: len(tag)], changed[len(tag) :]))
    assert not any(b.hear((tag[:length], covered)) for length in range(len(tag)))
    assert b.hear((tag, covered))


def test_another_key_is_never_believed():
    assert not any(map(any, talk(End("a"), End("b", KEY + b"!"), 20)))


def test_an_end_that_hears_only_itself_believes_nothing():
    for end in (End("a"), settled_pair()[0]):
        made = []
        for _ in range(30):
            made.append(end.make())
            assert not any(end.hear(frame) for frame in made)


@pytest.mark.parametrize("delay", [0, 1, 9])
def test_a_restart_costs_a_round_trip_and_a_half(delay):
    a, _ = settled_pair()
    assert set(talk(a, End("b"), 60, delay)[3 * delay + 6 :]) == {(True, True)}


def test_frames_that_were_missed_before_a_restart_are_dead_after_it():
    a, b = settled_pair()
    missed = [a.make() for _ in range(5)]
    talk(End("a"), b, 10)
    assert not any(b.hear(frame) for frame in missed)


def test_a_recorded_greeting_does_not_disturb_a_live_link():
    greeting = End("a").make()
    a, b = settled_pair()
    for _ in range(20):
        assert not b.hear(greeting)
        assert talk(a, b, 1) == [(True, True)]


@pytest.mark.parametrize("seed", range(20))
def test_replays_losses_and_restarts_never_get_a_frame_believed_twice(seed):
    dice, ends = random.Random(seed), {side: End(side) for side in "ab"}
    recorded, believed, born = [], set(), dict.fromkeys("ab", 0)
    for step in range(3000):
        if step % 40 == 0:
            replays, losses = dice.choice([0, 0, 0.3, 1]), dice.choice([0, 0, 0.3, 1])
        if dice.random() < 0.01:
            side = dice.choice("ab")
            ends[side], born[side] = End(side), len(recorded)
        for sender, receiver in ("ab", "ba"):
            recorded.append((sender, ends[sender].make(b"%d" % step)))
            index = len(recorded) - 1
            if dice.random() < replays:
                index = dice.choice([dice.randint(0, index), max(index - dice.randint(0, 9), 0)])
            elif dice.random() < losses:
                ends[receiver].hear(None)
                continue
            maker, frame = recorded[index]
            if ends[receiver].hear(frame):
                assert (maker, index in believed) == (sender, False)
                assert index >= born[receiver]
                believed.add(index)
    assert len(believed) > 500
    assert set(talk(ends["a"], ends["b"], 60, delay=4)[40:]) == {(True, True)}
