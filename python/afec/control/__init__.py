"""Choosing the rung: ladders, predictors, margins and policies, as plain classes."""

from ._ladder import LADDERS, Ladder, Rung
from ._loss_curve import LossCurve
from ._messages import Decision, Receipt, Report
from ._plan import Plan
from ._policy import AdaptivePolicy, ControlSettings, OraclePolicy, Policy
from ._predictors import PREDICTORS, LastValue, Predictor, SlopeTracker
from ._return_path import ReturnPath
from ._spectral_predictors import Autoregression, Subspace
from ._thresholds import loss_curve

__all__ = [
    "LADDERS",
    "PREDICTORS",
    "AdaptivePolicy",
    "Autoregression",
    "ControlSettings",
    "Decision",
    "Ladder",
    "LastValue",
    "LossCurve",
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
    "loss_curve",
]
