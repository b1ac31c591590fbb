"""Counts of error events, from which closed forms and bounds follow."""

from collections.abc import Iterator
from fractions import Fraction
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codes import Codec, LinearCode

#: A convolutional code's spectrum is followed this far beyond its free distance.
_EXTRA_WEIGHT = 12
_LONGEST_EVENT = 2000


def decoding_spheres(code: LinearCode) -> Iterator[tuple[int, int, int]]:
    """Yields (w, j, count): so many error patterns of weight w decode to codewords of weight j.

    The decoder corrects up to (d - 1) // 2 errors, and leaves any other word as it came.
    """
    radius = (code.distance - 1) // 2
    for j, codewords in enumerate(code.weight_distribution):
        for cleared in range(min(radius, j) + 1 if codewords else 0):
            for added in range(min(radius - cleared, code.n - j) + 1):
                yield j - cleared + added, j, codewords * comb(j, cleared) * comb(code.n - j, added)


def trellis_spectrum(codec: Codec) -> NDArray[np.float64] | None:
    """A convolutional code's wrong message bits per message bit, by the weight of the event.

    None if the events never end, as in a catastrophic code.
    """
    weights = _branch_weights(codec)
    if weights is None:
        return None
    period, states, size = len(weights), weights.shape[1] // 2, codec.distance + _EXTRA_WEIGHT + 1
    spectrum = np.zeros(size)
    for phase in range(period):
        # The paths that have left state 0: their number, and their ones, by state and weight.
        register, weight = np.array([1]), weights[phase, [1]]
        paths: NDArray[Any] = np.ones(1)
        ones = paths
        for step in range(phase + 1, _LONGEST_EVENT):
            state = register % states
            ended, alive = (state == 0) & (weight < size), (state != 0) & (weight < size)
            spectrum += np.bincount(weight[ended], ones[ended], size)
            if not alive.any():
                break
            keys, group = np.unique((state * size + weight)[alive], return_inverse=True)
            paths, ones = np.bincount(group, paths[alive]), np.bincount(group, ones[alive])
            register = np.concatenate([keys // size * 2, keys // size * 2 + 1])
            weight = np.tile(keys % size, 2) + weights[step % period, register]
            paths, ones = np.tile(paths, 2), np.concatenate([ones, ones + paths])
        else:
            return None
    return spectrum / period


def _branch_weights(codec: Codec) -> NDArray[np.int64] | None:
    """The weight sent at each phase of the puncturing for each register, newest bit lowest.

    It is read off the encoder's impulse responses.
    """
    rate = Fraction(codec.rate).limit_denominator(200)
    impulses = np.packbits(np.eye(512, dtype=np.uint8), axis=1)
    silence = codec.encode(np.zeros(64, np.uint8))
    taps = np.unpackbits(codec.encode(impulses) ^ silence, axis=1).T  # an output a row
    for period in range(rate.numerator, 65, rate.numerator):
        outputs = int(period / rate)
        if np.array_equal(taps[:256, :-period], taps[outputs : outputs + 256, period:]):
            break
    else:
        return None

    first = int(np.argmax(taps[:, 32]))
    inputs = [np.flatnonzero(row) for row in taps[first : first + outputs] if row.any()]
    span = max(2, *(int(used[-1] - used[0]) + 1 for used in inputs))
    registers = np.arange(1 << span)
    weights = np.zeros((period, 1 << span), np.int64)
    for used in inputs:
        weights[used[-1] % period] += sum(registers >> (used[-1] - i) for i in used) & 1
    return weights
