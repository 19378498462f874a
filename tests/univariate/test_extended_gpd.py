import numpy as np
import pytest
from scipy import integrate, optimize, stats

import evtlearn as evt
from evtlearn.distributions.powers import Powers
from evtlearn.univariate.peaks.extended_gpd_moments import model_moments, sample_moments

TRUTH = evt.ExtendedGPD(3, 0.2, 1.6)


def record(size=3000, seed=1):
    rng = np.random.default_rng(seed)
    return TRUTH.sample(size, rng) * (rng.random(size) < 0.4)


@pytest.mark.parametrize("censor", [0, 1.05])
def test_the_fit_is_scipys_optimum(censor):
    x = record()
    wet = x[x > 0]

    def depth(p):
        tail, exact = stats.genpareto(p[1], scale=p[0]), wet[wet >= censor]
        total = (np.log(p[2]) + tail.logpdf(exact) + (p[2] - 1) * tail.logcdf(exact)).sum()
        return -total - (censor and (wet < censor).sum() * p[2] * tail.logcdf(censor))

    best = optimize.minimize(depth, [3, 0.2, 1.6], method="Nelder-Mead", tol=1e-9)
    fit = evt.fit_extended_gpd(x, censor=censor)
    assert fit.params.to_numpy() == pytest.approx(best.x, abs=1e-4)
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    scaled = evt.fit_extended_gpd(1e4 * x, censor=1e4 * censor)
    assert scaled.params.to_numpy() == pytest.approx(fit.params * [1e4, 1, 1], rel=1e-5)


def test_a_tiny_amount_does_not_stop_the_search():
    x = np.append(TRUTH.sample(2000, rng=1), 1e-9)
    assert evt.fit_extended_gpd(x).params["xi"] == pytest.approx(0.2, abs=0.1)


def test_censoring_removes_the_harm_of_rounding():
    x = np.maximum(TRUTH.sample(20_000, rng=2).round(), 1)
    with pytest.warns(evt.EVTWarning, match="the gauge rounds"):
        plain = evt.fit_extended_gpd(x)
    assert plain.loglik == pytest.approx(plain.distribution().logpdf(x).sum())
    censored = evt.fit_extended_gpd(x, censor=2.5)
    assert abs(plain.params["kappa"] - 1.6) > 10 * plain.stderr["kappa"]
    assert (np.abs(censored.params - [3, 0.2, 1.6]) < 3 * censored.stderr).all()


def test_levels_and_quantiles_count_the_dry_days():
    x = record()
    fit = evt.fit_extended_gpd(x, per_year=100)
    law, wet = fit.distribution(), np.mean(x > 0)
    level = fit.return_level(50).iloc[0]
    assert 100 * wet * law.sf(level["estimate"]) == pytest.approx(1 / 50)
    assert level["lower"] < TRUTH.isf(1 / 2000) < level["upper"]
    assert fit.return_period(level["estimate"]) == pytest.approx(50)
    for p in (0.7, 0.999):
        quantile = fit.quantile(p, ci=None).iloc[0, 0]
        assert wet * law.sf(quantile) == pytest.approx(1 - p)
        mean = quantile + integrate.quad(law.sf, quantile, np.inf)[0] / law.sf(quantile)
        assert fit.expected_shortfall(p, ci=None).iloc[0, 0] == pytest.approx(mean, rel=1e-5)
    with pytest.raises(evt.DataError, match="short of the threshold"):
        fit.quantile(0.5)


def test_a_mixture_is_recovered():
    truth = [1, 0.15, 1, 15, 0.6]
    x = evt.ExtendedGPD(*truth).sample(4000, rng=3)
    fit = evt.fit_extended_gpd(x, model="mixture")
    assert (np.abs(fit.params - truth) < 3 * fit.stderr).all()
    assert fit.loglik == pytest.approx(fit.distribution().logpdf(x).sum())
    table = evt.compare([evt.fit_extended_gpd(x), fit])
    assert table["aic"].idxmin() == 1
    assert table["pvalue"].isna().all()


@pytest.mark.parametrize("xi", [-0.3, 0, 9e-5, 2e-4, 0.3])
@pytest.mark.parametrize("powers", [(1.7,), (0.8, 9, 0.7)])
def test_the_moments_are_integrals_of_the_tail(xi, powers):
    law = evt.ExtendedGPD(1, xi, *powers)
    exact = [integrate.quad(lambda x, m=m: law.sf(x) ** m, 0, law.support[1])[0] for m in (1, 3, 5)]
    assert model_moments(xi, Powers(*powers), 5)[::2] == pytest.approx(exact, rel=1e-7)


def test_sample_moments_are_means_of_minima():
    assert sample_moments(np.array([[4.0, 1, np.nan, 2]]), 3)[0] == pytest.approx([7 / 3, 4 / 3, 1])


@pytest.mark.parametrize(("model", "powers"), [("power", [1.6]), ("mixture", [1, 15, 0.6])])
def test_moments_recover_the_truth_from_its_quantiles(model, powers):
    x = evt.ExtendedGPD(3, 0.1, *powers).quantile((np.arange(200_000) + 0.5) / 200_000)
    fit = evt.fit_extended_gpd(x, model=model, method="pwm")
    assert fit.params.to_numpy() == pytest.approx([3, 0.1, *powers], rel=0.01)


def test_the_bootstrap_and_the_sandwich_agree_with_the_information():
    t = np.linspace(0, 1, 1000)
    x = evt.ExtendedGPD(np.exp(t), 0.1, 2).sample(rng=4)
    fit = evt.fit_extended_gpd(x, data={"t": t}, sigma="~ t")
    assert (np.abs(fit.params - [0, 1, 0.1, 2]) < 3 * fit.stderr).all()
    assert fit.bootstrap(150, rng=1).params.std().to_numpy() == pytest.approx(fit.stderr, rel=0.2)
    blocked = evt.fit_extended_gpd(x, data={"t": t}, sigma="~ t", block=5)
    assert blocked.stderr.to_numpy() == pytest.approx(fit.stderr, rel=0.2)


@pytest.mark.parametrize(
    ("x", "options", "words"),
    [
        ([-1, *range(20)], {}, "negative"),
        (range(20), {"censor": 18}, "Lower censor"),
        (range(20), {"censor": 2, "method": "pwm"}, "Moments take no"),
        (range(20), {"censor": -1}, "positive"),
        (range(20), {}, "no maximum"),
    ],
)
def test_refusals(x, options, words):
    with pytest.raises(ValueError, match=words):
        evt.fit_extended_gpd(list(x), **options)


def test_the_test_of_fit_ignores_how_censored_amounts_were_rounded():
    amounts = evt.ExtendedGPD(3, 0.2, 0.7).sample(300, rng=1)
    exact, rounded = (
        evt.fit_extended_gpd(x, censor=0.5).anderson_darling(39, rng=1)
        for x in (amounts, np.where(amounts < 0.5, 0.1, amounts))
    )
    assert rounded.statistic == pytest.approx(exact.statistic, rel=1e-4)
    assert rounded.pvalue == exact.pvalue > 0.05
