"""Predictive distributions. Each object holds one distribution per origin."""

from varcore.methods.distributions.base import Predictive, Scaled
from varcore.methods.distributions.empirical import Empirical, shortest_sample
from varcore.methods.distributions.parametric import Ged, SkewedT, StandardNormal, StudentT
from varcore.methods.distributions.simulated import Simulated

__all__ = [
    "Empirical",
    "Ged",
    "Predictive",
    "Scaled",
    "Simulated",
    "SkewedT",
    "StandardNormal",
    "StudentT",
    "shortest_sample",
]
