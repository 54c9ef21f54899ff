"""Each statistic against a peer library or its definition in a plain loop."""

import math
from itertools import pairwise, product

import numpy as np
import pytest
import statsmodels.api as sm
from arch import univariate as arch
from scipy import optimize, stats

import varcore
from varcore.validation.evaluation import TESTS
from varcore.validation.track_record import TrackRecord

LEVEL, P, SIZE = 0.95, 0.05, 400


class Sample:
    """Normal forecasts of fat-tailed outcomes."""

    def __init__(self, seed, horizon, ends):
        random = np.random.default_rng(seed)
        scale = np.exp(0.3 * random.standard_normal(SIZE))
        self.z = random.standard_t(6, SIZE).clip(max=5)  # so that no PIT rounds to 1
        self.z[[0, -1]] = ends
        self.horizon, self.realized, self.pit = horizon, scale * self.z, stats.norm.cdf(self.z)
        self.var = scale * stats.norm.isf(P)
        self.es = scale * stats.norm.pdf(stats.norm.isf(P)) / P
        self.hits = self.realized < -self.var
        self.days = np.flatnonzero(self.hits) + 1
        self.tests = varcore.evaluate(self.realized, self.var, LEVEL, horizon, self.es, self.pit)

    def check(self, name, statistic, p_textbook=None, rel=1e-7):
        assert self.tests.loc[name, "statistic"] == pytest.approx(statistic, rel=rel)
        if p_textbook is not None:
            assert self.tests.loc[name, "p_textbook"] == pytest.approx(p_textbook, rel=100 * rel)


@pytest.fixture(
    scope="module", params=[(1, 1, (0, 0.1)), (2, 1, (-2, 0)), (3, 1, (0, -2)), (4, 3, (-2, -3))]
)
def sample(request):
    return Sample(*request.param)


def test_against_arch(sample):
    series = sample.realized, sample.var
    peers = {
        "kupiec": arch.kupiec_pof(*series, P),
        "independence": arch.christoffersen_independence(*series),
        "conditional_coverage": arch.christoffersen_conditional_coverage(*series, P),
    }
    for name, peer in peers.items():
        sample.check(name, peer.stat, peer.pval)


@pytest.mark.parametrize("violations", range(0, 32, 2))
def test_zones_against_arch(violations):
    realized = np.where(np.arange(300) >= 300 - violations, -2.0, 0.0)
    zone = TESTS["traffic_light_250"].run(TrackRecord.checked(realized, 1.0, LEVEL)).verdict
    assert zone.replace("amber", "yellow") == arch.traffic_light(realized, np.ones(300), P).zone


def test_binomial(sample):
    z = (sample.hits.sum() - SIZE * P) / math.sqrt(SIZE * P * (1 - P))
    sample.check("binomial", z, 2 * stats.norm.sf(abs(z)))


def wait_ratio(wait):
    return -2 * math.log(P * (1 - P) ** (wait - 1) / (1 / wait * (1 - 1 / wait) ** (wait - 1)))


def test_waits_for_a_failure(sample):
    ratios = [wait_ratio(int(later - earlier)) for earlier, later in pairwise([0, *sample.days])]
    sample.check("first_failure", ratios[0], stats.chi2.sf(ratios[0], 1))
    sample.check("time_between_failures", sum(ratios), stats.chi2.sf(sum(ratios), len(ratios)))
    mixed = sum(ratios) + arch.kupiec_pof(sample.realized, sample.var, P).stat
    sample.check("time_between_failures_mixed", mixed, stats.chi2.sf(mixed, len(ratios) + 1))


def best(loglik, start):
    options = {"xatol": 1e-9, "fatol": 1e-11}
    return -optimize.minimize(
        lambda x: -loglik(*x), start, method="Nelder-Mead", options=options
    ).fun


def test_duration_against_a_general_optimiser(sample):
    complete = np.diff(sample.days)
    censored = [sample.days[0]] * (not sample.hits[0]) + [SIZE - sample.days[-1]]

    def loglik(scale, shape=1.0):
        law = stats.weibull_min
        return (
            law.logpdf(complete, shape, scale=scale).sum()
            + law.logsf(censored, shape, scale=scale).sum()
        )

    ratio = 2 * (best(loglik, [15, 1]) - best(loglik, [15]))
    sample.check("duration", ratio, stats.chi2.sf(ratio, 1), rel=1e-6)


@pytest.mark.parametrize("cut", [1, 20])
def test_berkowitz_tail_against_a_general_optimiser(sample, cut):
    edge = stats.norm.ppf(cut / 100)
    tail = sample.z[sample.z < edge]

    def loglik(mean, deviation):
        above = (SIZE - len(tail)) * stats.norm.logsf(edge, mean, deviation)
        return stats.norm.logpdf(tail, mean, deviation).sum() + above

    ratio = 2 * (best(loglik, [0.1, 1.2]) - loglik(0, 1))
    sample.check(f"berkowitz_tail_{cut}", ratio, stats.chi2.sf(ratio, 2), rel=1e-6)


def test_berkowitz_and_jarque_bera_against_statsmodels_and_scipy(sample):
    now, before = sample.z[sample.horizon :], sample.z[: -sample.horizon]
    ratio = 2 * (sm.OLS(now, sm.add_constant(before)).fit().llf - stats.norm.logpdf(now).sum())
    sample.check("berkowitz", ratio, stats.chi2.sf(ratio, 3), rel=1e-5)
    sample.check("jarque_bera", stats.jarque_bera(sample.z).statistic, rel=1e-5)


def test_dynamic_quantile_against_least_squares(sample):
    hit, lags = sample.hits - P, range(sample.horizon, sample.horizon + 4)
    days = range(lags[-1], SIZE)
    design = [[1, sample.var[t], *(hit[t - lag] for lag in lags)] for t in days]
    explained = np.square(sm.OLS(hit[days], np.array(design)).fit().fittedvalues).sum()
    statistic = explained / (P * (1 - P))
    sample.check("dynamic_quantile", statistic, stats.chi2.sf(statistic, 6))


def test_a_constant_var_costs_dynamic_quantile_a_degree_of_freedom(sample):
    found = TESTS["dynamic_quantile"].run(TrackRecord.checked(sample.z, 1.9, LEVEL))
    assert found.p_textbook == pytest.approx(stats.chi2.sf(found.statistic, 5))


def test_tests_on_losses(sample):
    ratios = (sample.realized / sample.es)[sample.hits]
    sample.check("acerbi_szekely_z1", ratios.mean() + 1)
    sample.check("acerbi_szekely_z2", ratios.sum() / (SIZE * P) + 1)
    t = stats.ttest_1samp(-ratios, 1).statistic
    sample.check("mcneil_frey", t, stats.norm.sf(t))


def test_du_escanciano(sample):
    centred = [max(P - u, 0) / P - P / 2 for u in sample.pit]
    z = math.sqrt(SIZE) * np.mean(centred) / math.sqrt(P * (1 / 3 - P / 4))
    sample.check("du_escanciano", z, 2 * stats.norm.sf(abs(z)))

    def covariance(lag):
        return np.mean([centred[t] * centred[t - lag] for t in range(lag, SIZE)])

    lags = range(sample.horizon, sample.horizon + 5)
    box_pierce = SIZE * sum((covariance(lag) / covariance(0)) ** 2 for lag in lags)
    sample.check("du_escanciano_conditional", box_pierce, stats.chi2.sf(box_pierce, 5))


@pytest.mark.parametrize(
    "name", ["kupiec", "first_failure", "independence", "conditional_coverage"]
)
def test_exact_p_values_against_every_possible_sample(name):
    patterns = np.array(list(product([0, 1], repeat=8)))
    chances = np.where(patterns, 0.2, 0.8).prod(axis=1)
    found = [TESTS[name].run(TrackRecord.checked(-2.0 * hits, 1.0, 0.8)) for hits in patterns]
    statistics = np.array([one.statistic for one in found])
    exact = [chances[statistics >= one.statistic - 1e-9].sum() for one in found]
    assert [one.p_value for one in found] == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("violations", [0, 3, 4, 10, 17, 18])
def test_binomial_p_value_agrees_with_scipy_and_its_interval(violations):
    record = TrackRecord.checked(np.where(np.arange(1000) < violations, -2.0, 0.0), 1.0)
    found, law = TESTS["binomial"].run(record), stats.binom(1000, 0.01)
    assert found.p_value == pytest.approx(
        min(1, 2 * law.cdf(violations), 2 * law.sf(violations - 1))
    )
    assert "4 to 17" in found.reading
    assert (found.verdict == "pass") == (4 <= violations <= 17)
