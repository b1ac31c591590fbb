"""Predictors that learn a fade's spectrum.

They work on power, not dB: under Doppler fading the power is band-limited, to twice the
Doppler spread, while its logarithm has a cusp in every null.
"""

import math
from collections import deque

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .._checks import number, whole

_Floats = NDArray[np.float64]

#: A prediction stays within this much below the mean power.
_FLOOR = 1e-3


class _PowerHistory:
    """Recent observations as power, and a model that is fitted to them now and then."""

    _REFIT_S = 0.5

    def __init__(self, history_s: float) -> None:
        self._history_s = number("history_s", history_s, 1, 3600)
        self._rows: deque[tuple[float, float, float]] = deque()
        self._fitted_s = -math.inf
        self._step_s = 0.0
        self._mean = 0.0

    def observe(self, time_s: float, esn0_db: float, error_db: float) -> None:
        if self._rows:
            time_s = max(time_s, self._rows[-1][0])
        power = 10 ** (esn0_db / 10)
        self._rows.append((time_s, power, (power * error_db * math.log(10) / 10) ** 2))
        while self._rows[0][0] < time_s - self._history_s:
            self._rows.popleft()
        if time_s >= self._fitted_s + self._REFIT_S and len(self._rows) >= 8:
            times, powers, variances = np.array(self._rows).T
            self._step_s = max(float(np.median(np.diff(times))), 1e-3)
            self._mean = float(powers.mean())
            even = np.arange(times[-1], times[0], -self._step_s)[::-1]
            noise = float(variances.mean()) + 1e-8 * self._mean**2
            self._fit(np.interp(even, times, powers) - self._mean, noise)
            self._fitted_s = time_s

    def predict(self, time_s: float) -> float:
        last_s, power, _ = self._rows[-1]
        deviation = self._extend(time_s - last_s)
        if deviation is not None:
            power = max(self._mean + deviation, _FLOOR * self._mean)
        return 10 * math.log10(power)

    def _latest(self, span_s: float) -> tuple[_Floats, _Floats]:
        """The last observations: times back from the newest, and power less the mean."""
        count = min(len(self._rows), int(span_s / self._step_s) + 2)
        times, powers, _ = np.array([self._rows[i] for i in range(-count, 0)]).T
        return times - times[-1], powers - self._mean

    def _fit(self, samples: _Floats, noise: float) -> None:
        """Learns from evenly spaced samples without their mean, each of variance `noise`."""
        raise NotImplementedError

    def _extend(self, ahead_s: float) -> float | None:
        """The deviation from the mean to come, or None while too little has been seen."""
        raise NotImplementedError


class Autoregression(_PowerHistory):
    """Least squares: each future value as a weighted sum of `order` past ones.

    The past values spread over `span_s`, closer together near the present, so a higher
    report rate does not shorten the memory.
    """

    _REACH_S = 1.5

    def __init__(self, order: int = 12, span_s: float = 1.5, history_s: float = 30) -> None:
        super().__init__(history_s)
        self._order = whole("order", order, 1, 100)
        self._span_s = number("span_s", span_s, 0.01, history_s / 4)
        self._weights: _Floats | None = None

    def _fit(self, samples: _Floats, noise: float) -> None:
        ranks = np.arange(self._order)
        spread = (ranks / max(self._order - 1, 1)) ** 1.5 * self._span_s / self._step_s
        lags = np.maximum(ranks, spread.round().astype(int))
        reach = math.ceil(self._REACH_S / self._step_s)
        leads = np.unique(np.linspace(0, reach, 31).round().astype(int))
        present = np.arange(lags[-1], samples.size - reach)
        if present.size < 2 * self._order:
            return
        past, future = samples[present[:, None] - lags], samples[present[:, None] + leads]
        ridge = noise * self._order * np.eye(self._order)
        self._weights = np.linalg.solve(past.T @ past + ridge, past.T @ future)
        self._lags_s, self._leads_s = lags * self._step_s, leads * self._step_s

    def _extend(self, ahead_s: float) -> float | None:
        if self._weights is None:
            return None
        past = np.interp(-self._lags_s, *self._latest(self._lags_s[-1]))
        return float(np.interp(ahead_s, self._leads_s, past @ self._weights))


class Subspace(_PowerHistory):
    """A sum of sinusoids, for fading with a Doppler spread of up to `max_doppler_hz`.

    ESPRIT finds the frequencies in the history's signal subspace. Their amplitudes are
    fitted to the latest observations alone, and the sum is extended.
    """

    _WINDOW = 24

    def __init__(self, max_doppler_hz: float = 1, history_s: float = 30) -> None:
        super().__init__(history_s)
        self._spacing_s = 1 / (4 * number("max_doppler_hz", max_doppler_hz, 0.01, 1000))
        self._rates: _Floats | None = None

    def _fit(self, samples: _Floats, noise: float) -> None:
        stride = max(round(self._spacing_s / self._step_s), 1)
        reach = (self._WINDOW - 1) * stride + 1
        if samples.size < reach + self._WINDOW * stride / 2:
            return
        windows = sliding_window_view(samples, reach)[:, ::stride]
        covariance = windows.T @ windows / len(windows)
        strengths, vectors = np.linalg.eigh(covariance + covariance[::-1, ::-1])
        rank = int(np.clip(np.sum(strengths > 20 * noise), 2, self._WINDOW - 6))
        signal = vectors[:, -rank:]

        # One step in time turns the subspace by a matrix whose eigenvalues are the poles.
        turn = np.linalg.lstsq(signal[:-1], signal[1:], rcond=None)[0]
        self._rates = np.angle(np.linalg.eigvals(turn)) / (stride * self._step_s)
        self._span_s = reach * self._step_s
        self._ridge = noise * rank / max(float(samples.var()), noise)

    def _extend(self, ahead_s: float) -> float | None:
        if self._rates is None:
            return None
        times, deviations = self._latest(self._span_s)
        # Real sinusoids last only so long, so older observations count for less.
        weights = np.exp(4 * times / self._span_s)
        waves = np.exp(1j * np.outer(times, self._rates)) * weights[:, None]
        normal = waves.conj().T @ waves + self._ridge * np.eye(self._rates.size)
        amplitudes = np.linalg.solve(normal, waves.conj().T @ (deviations * weights))
        return float((np.exp(1j * self._rates * ahead_s) @ amplitudes).real)
