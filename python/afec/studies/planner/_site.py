"""A ground station's weather from the ITU-R Recommendations, through the optional itur."""

import warnings
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from ..._checks import number
from ...fades import Exceedance

#: The range for which ITU-R P.618 predicts rain.
_PERCENT = (5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003, 0.002, 0.001)
_DEEPEST_DB = 300


@dataclass(frozen=True)
class Site:
    """One end of an Earth-space path. North and east are positive."""

    latitude_deg: float
    longitude_deg: float
    frequency_ghz: float
    elevation_deg: float
    #: Above sea level. None takes it from the map of ITU-R P.1511.
    height_m: float | None = None
    #: Of the polarisation: 0 is horizontal, 90 vertical and 45 circular.
    tilt_deg: float = 45.0
    #: A larger antenna averages out more of the scintillation.
    dish_m: float = 1.2

    def __post_init__(self) -> None:
        for field, name, low, high in (
            ("latitude_deg", "the latitude in degrees", -89, 89),
            ("longitude_deg", "the longitude in degrees", -180, 360),
            ("frequency_ghz", "the frequency in GHz", 1, 55),
            ("elevation_deg", "the elevation in degrees", 5, 90),
            ("height_m", "the height in metres", -500, 9000),
            ("tilt_deg", "the tilt in degrees", -90, 90),
            ("dish_m", "the dish's diameter in metres", 0.01, 100),
        ):
            if field != "height_m" or self.height_m is not None:
                object.__setattr__(self, field, number(name, getattr(self, field), low, high))

    def exceedance(self) -> Exceedance:
        """Rain (P.618) plus cloud (P.840). Gases are part of the clear sky."""
        itur, place = _itur(), self._place
        height_km = None if self.height_m is None else self.height_m / 1000
        f, elevation = self.frequency_ghz, self.elevation_deg
        with warnings.catch_warnings(action="ignore"):  # itur works out branches it does not use
            rain_db = [
                itur.rain_attenuation(*place, f, elevation, height_km, p, tau=self.tilt_deg).value
                for p in _PERCENT
            ]
            # Below 1% of the time, P.618's rain already holds any further cloud.
            cloud_db = [
                itur.cloud_attenuation(*place, elevation, f, max(p, 1)).value for p in _PERCENT
            ]
        # Above the rain's height there is none, and in the tropics P.618's tail can turn back.
        depth = np.maximum.accumulate(np.nan_to_num(rain_db) + np.nan_to_num(cloud_db))
        kept = depth <= _DEEPEST_DB
        try:
            return Exceedance(depth[kept], np.array(_PERCENT)[kept])
        except ValueError:
            raise ValueError(
                f"the ITU-R maps give no usable rain at {place[0]:g}, {place[1]:g}; "
                "check the position, or give a measured exceedance curve"
            ) from None

    def scintillation_db(self) -> float:
        """Its standard deviation under a clear sky, from P.618."""
        with warnings.catch_warnings(action="ignore"):
            sigma = _itur().models.itu618.scintillation_attenuation_sigma(
                *self._place, self.frequency_ghz, self.elevation_deg, 1, self.dish_m
            )
        return float(np.nan_to_num(sigma.value))

    @property
    def _place(self) -> tuple[float, float]:
        return self.latitude_deg, (self.longitude_deg + 180) % 360 - 180


def _itur() -> ModuleType:
    try:
        with np.errstate():  # importing itur changes NumPy's handling of errors
            import itur
    except ImportError:
        raise ValueError(
            "a site's rain needs itur (160 MB); install it with "
            "`pip install itur`, or give a measured exceedance curve"
        ) from None
    module: ModuleType = itur
    return module
