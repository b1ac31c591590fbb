"""Choosing the rung: ladders, predictors, margins and policies, as plain classes."""

from ._ladder import Ladder
from ._ladder_text import LADDERS
from ._loss_curve import LossCurve
from ._messages import Decision, Receipt, Report
from ._oracle import OraclePolicy
from ._own_ladders import Option, check_ladder
from ._plan import Plan
from ._policy import AdaptivePolicy, Policy
from ._predictors import PREDICTORS, BestRecord, LastValue, Predictor, SlopeTracker
from ._return_path import ReturnPath
from ._rung import Rung
from ._settings import ControlSettings
from ._spectral_predictors import Autoregression, Subspace
from ._thresholds import loss_curve

__all__ = [
    "LADDERS",
    "PREDICTORS",
    "AdaptivePolicy",
    "Autoregression",
    "BestRecord",
    "ControlSettings",
    "Decision",
    "Ladder",
    "LastValue",
    "LossCurve",
    "Option",
    "OraclePolicy",
    "Plan",
    "Policy",
    "Predictor",
    "Receipt",
    "Report",
    "ReturnPath",
    "Rung",
    "SlopeTracker",
    "Subspace",
    "check_ladder",
    "loss_curve",
]
