import numpy as np
import pytest
from arch.univariate import GeneralizedError, SkewStudent, StudentsT
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from varcore.methods.distributions import Empirical, Ged, Simulated, SkewedT, StudentT, empirical
from varcore.methods.distributions.cubic import NormalCubic
from varcore.methods.distributions.pareto import ParetoTail
from varcore.methods.distributions.weighted import AgeWeighted

tails = st.floats(0.001, 0.2)
samples = st.integers(0, 10_000).map(lambda seed: np.random.default_rng(seed).standard_t(4, 1200))


def pairs(nu, xi):
    """Ours beside arch's, with its parameters."""
    skew = (xi**2 - 1) / (xi**2 + 1)
    return [
        (StudentT(np.array([nu])), StudentsT(), [nu]),
        (SkewedT(np.array([nu]), np.array([xi])), SkewStudent(), [nu, skew]),
        (Ged(np.array([1 + nu / 10])), GeneralizedError(), [1 + nu / 10]),
    ]


@given(st.floats(2.2, 40), st.floats(0.4, 2.5), st.floats(0.001, 0.999))
def test_closed_forms_agree_with_arch(nu, xi, p):
    for ours, theirs, shape in pairs(nu, xi):
        z = ours.quantile(p)
        assert z[0] == pytest.approx(theirs.ppf(p, shape), abs=1e-8)
        assert ours.cdf(z)[0] == pytest.approx(p)
        assert ours.log_density(z)[0] == pytest.approx(theirs.loglikelihood(shape, z, np.ones(1)))


@pytest.mark.parametrize(("nu", "xi", "p"), [(3, 0.8, 0.01), (8, 1.3, 0.025), (5, 2.5, 0.2)])
def test_tail_moments_agree_with_quadrature(nu, xi, p):
    def moment(shock, power, end):
        return integrate.quad(lambda z: z**power * np.exp(shock.log_density(z))[0], -np.inf, end)[0]

    for ours, _, _ in pairs(nu, xi):
        assert ours.shortfall(p)[0] == pytest.approx(moment(ours, 1, ours.quantile(p)[0]) / p, 1e-6)
    skewed = pairs(nu, xi)[1][0]
    assert skewed.downside_variance()[0] == pytest.approx(moment(skewed, 2, 0), 1e-6)


@given(samples, tails, st.booleans())
def test_sample_quantiles_agree_with_numpy(sample, p, linear):
    sizes = np.array([len(sample)])
    expected = np.quantile(sample, p, method="linear" if linear else "weibull")
    for ours in (
        Empirical(lambda rows: sample[None].copy(), sizes, linear),
        AgeWeighted(lambda origin: sample, sizes, 1.0, linear),
    ):
        assert ours.quantile(p)[0] == pytest.approx(expected)
        assert ours.cdf(ours.quantile(p))[0] == pytest.approx(p)
        worst = np.sort(np.repeat(sample, 100))[: round(p * 120_000)]
        assert ours.shortfall(p)[0] == pytest.approx(worst.mean(), rel=3e-3)


def test_large_samples_give_the_same_answers_block_by_block(monkeypatch):
    table = np.random.default_rng(0).normal(size=(9, 300))
    table[np.triu_indices(9, 292, 300)] = np.nan
    kept = Empirical.of(table)
    monkeypatch.setattr(empirical, "_KEPT_VALUES", 0)
    monkeypatch.setattr(empirical, "_BLOCK_VALUES", 700)
    rebuilt = Empirical.of(table)
    expected = np.nanquantile(table, 0.05, axis=1, method="weibull")
    np.testing.assert_allclose(rebuilt.quantile(0.05), expected)
    np.testing.assert_array_equal(rebuilt.shortfall(0.05), kept.shortfall(0.05))
    np.testing.assert_array_equal(rebuilt.cdf(table[:, 0] / 2), kept.cdf(table[:, 0] / 2))


@pytest.mark.parametrize("p", [0.001, 0.0025, 0.01, 0.025, 0.2])
def test_a_simulated_table_is_exact_at_round_levels(p):
    sample = np.random.default_rng(1).standard_t(4, 10_000)
    table = Simulated.run(lambda rows: sample[None].copy(), 1, len(sample))
    for side in (p, 1 - p):
        assert table.quantile(side)[0] == pytest.approx(np.quantile(sample, side, method="weibull"))
    assert table.shortfall(p)[0] == pytest.approx(np.sort(sample)[: round(p * 10_000)].mean())
    assert table.cdf(table.quantile(p))[0] == pytest.approx(p)


@pytest.mark.parametrize("nu", [3, 8, 100])
def test_pareto_tail_agrees_with_scipy(nu):
    sample = np.sort(np.random.default_rng(2).standard_t(nu, 3000))
    ours = ParetoTail.fit(Empirical.of(sample[None]))
    shape, _, width = stats.genpareto.fit(sample[300] - sample[:300], floc=0)
    tail = stats.genpareto(shape, scale=width)
    assert ours.quantile(0.01)[0] == pytest.approx(sample[300] - tail.isf(0.1), rel=2e-4)
    depth = tail.expect(lb=tail.isf(0.1), conditional=True)
    assert ours.shortfall(0.01)[0] == pytest.approx(sample[300] - depth, rel=2e-4)
    for p in (0.003, 0.15):
        assert ours.cdf(ours.quantile(p))[0] == pytest.approx(p)
    body = (0.1 * ours.shortfall(0.1)[0] + sample[300:600].sum() / 3000) / 0.2
    assert ours.shortfall(0.2)[0] == pytest.approx(body)


@given(st.floats(-3, 3), st.floats(-1, 25), tails)
def test_a_cubic_has_the_distribution_of_its_values(skew, kurtosis, p):
    s, k = skew, kurtosis
    coefficients = [-s / 6, 1 - k / 8 + 5 * s**2 / 36, s / 6, k / 24 - s**2 / 18]
    scores = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)
    values = np.sort(np.polynomial.polynomial.polyval(scores, coefficients))
    ours = NormalCubic(np.array([coefficients]))
    assert np.mean(values < ours.quantile(p)) == pytest.approx(p, abs=2e-5)
    assert ours.shortfall(p)[0] == pytest.approx(values[: round(p * 200_000)].mean(), rel=0.01)
