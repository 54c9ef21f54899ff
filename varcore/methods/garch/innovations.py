"""The `dist` option: each distribution's parameters, and the moments that the models need."""

import numpy as np

from varcore.arrays import Floats
from varcore.methods.distributions import Ged, SkewedT, StandardNormal, StudentT
from varcore.methods.distributions.parametric import Parametric
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.space import Space
from varcore.parallel import blocks

DISTRIBUTIONS = {"normal": "normal", "t": "Student t", "skewt": "skewed t", "ged": "GED"}

# The t needs nu > 2 for a variance. Below nu = 1 the GED's likelihood spikes at every return.
NU_RANGE = {"t": (2.05, 500.0), "skewt": (2.05, 500.0), "ged": (1.01, 50.0)}

# Double-exponential quadrature on (0, infinity), which copes with power tails.
_STEPS = np.linspace(-3.2, 5.2, 337)
_LOG_NODES = np.pi / 2 * np.sinh(_STEPS)
_LOG_WEIGHTS = _LOG_NODES + np.log(np.pi / 2 * np.cosh(_STEPS) * (_STEPS[1] - _STEPS[0]))


def add_shape(space: Space, dist: str) -> None:
    if dist in NU_RANGE:
        low, high = NU_RANGE[dist]
        space.estimate(at.INVERSE_NU, 1 / high, 1 / low)
    if dist == "skewt":
        space.estimate(at.XI, 0.1, 10.0)


def starting_inverse_nu(dist: str, heavy: bool) -> float:
    if dist == "ged":
        return 1 / 1.1 if heavy else 1 / 1.5
    return 1 / 3.5 if heavy else 1 / 7


def innovation(dist: str, thetas: Floats) -> Parametric:
    """The shock distribution of each parameter vector."""
    if dist == "normal":
        return StandardNormal()
    nu = 1 / thetas[..., at.INVERSE_NU]
    if dist == "skewt":
        return SkewedT(nu, thetas[..., at.XI])
    return StudentT(nu) if dist == "t" else Ged(nu)


def sided_moments(dist: str, thetas: Floats, power: Floats | float) -> tuple[Floats, Floats]:
    """E[|z|^power; z > 0] and E[|z|^power; z < 0], for each parameter vector."""
    powers = np.broadcast_to(power, len(thetas))
    parts = [_sided(dist, thetas[rows], powers[rows]) for rows in blocks(len(thetas), 2000)]
    gains, losses = np.hstack(parts)
    return gains, losses


def _sided(dist: str, thetas: Floats, power: Floats) -> tuple[Floats, Floats]:
    shock = innovation(dist, thetas)
    nodes = np.exp(_LOG_NODES)[:, None]
    weights = _LOG_WEIGHTS[:, None] + _LOG_NODES[:, None] * power
    gains, losses = (
        np.exp(np.minimum(weights + shock.log_density(side * nodes), 50.0)).sum(axis=0)
        for side in (1, -1)
    )
    return gains, losses


def loss_share_of_variance(dist: str, thetas: Floats) -> Floats:
    """E[z^2; z < 0]."""
    if dist != "skewt":
        return np.full(len(thetas), 0.5)
    return SkewedT(1 / thetas[:, at.INVERSE_NU], thetas[:, at.XI]).downside_variance()
