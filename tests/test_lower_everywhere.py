"""With ``lower=``, a joint or spatial result for −x mirrors the plain one for x."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlearn as evt

SITES = pd.DataFrame({"x": [0.0, 1, 3, 7], "y": 0.0}, index=list("abcd"))
QUIET = {"rng": 1, "progress": False}
SIGNS = pytest.mark.parametrize(
    ("lower", "signs"), [(True, np.array([-1, -1])), (["b"], np.array([1, -1]))]
)


def same(first, second, tolerance=1e-6):
    assert_allclose(np.asarray(first, float), np.asarray(second, float), tolerance, 1e-10)


def mirrored(table):
    return -table[["estimate", "upper", "lower"]]


@pytest.fixture(scope="module")
def pair():
    return pd.DataFrame(10 + np.log(evt.Logistic(0.6).sample(600, rng=1)), columns=list("ab"))


@pytest.fixture(scope="module")
def field():
    values = np.log(np.asarray(evt.Smith(2).sample(SITES, 400, rng=1)))
    return pd.DataFrame(10 + values, columns=SITES.index)


def test_measures_between_sites(field):
    for measure in (evt.pairwise_chi, evt.pairwise_eta):
        low, high = measure(-field, SITES, lower=True), measure(field, SITES)
        same(low.plot_data(2, n_boot=5), high.plot_data(2, n_boot=5))
    for measure in (evt.madogram, evt.lambda_madogram):
        same(measure(-field, SITES, lower=True)["nu"], measure(field, SITES)["nu"])
    same(evt.lag_madogram(-field["a"], lower=True), evt.lag_madogram(field["a"]))
    low = evt.fit_max_stable(-field, SITES, "smith", lower=True)
    same(low.summary(), evt.fit_max_stable(field, SITES, "smith").summary())
    same(evt.fit_angular(-field, 0.9, lower=True).params, evt.fit_angular(field, 0.9).params)


@pytest.mark.parametrize("kind", ["tail", "ranks", "gev"])
def test_margins(pair, kind):
    low, high = evt.fit_margin(-pair["a"], kind, lower=True), evt.fit_margin(pair["a"], kind)
    x, p = np.array([9.0, 11, 15]), np.array([0.001, 0.3, 0.9])
    same(low.cdf(-x), high.sf(x))
    same(low.sf(-x), high.cdf(x))
    same(low.quantile(p), -high.isf(p))
    same(low.isf(p), -high.quantile(p))
    same(low.to_scale(-x, "frechet"), high.to_scale(x, "frechet"))
    same(low.from_scale(p, "gumbel"), -high.from_scale(p, "gumbel"))
    turned = evt.standardise(pair * [1, -1], "laplace", kind, lower=["b"])
    same(turned, evt.standardise(pair, "laplace", kind))


def test_the_threshold_of_a_margin_is_in_the_units_of_the_data(pair):
    low = evt.fit_margin(-pair["a"], threshold=-12, lower=True)
    assert low.tail.support[1] == -12
    same(low.fraction, (pair["a"] > 12).sum() / 601)


@SIGNS
@pytest.mark.parametrize("kind", ["mle", "two_step", "censored", "angular"])
@pytest.mark.filterwarnings("ignore:The likelihood of angles")
def test_bivariate_fits(pair, kind, lower, signs):
    def fit(s, lower):
        if kind == "censored":
            return evt.fit_bivariate_threshold(pair * s, 12 * s, lower=lower)
        if kind == "angular":
            return evt.fit_angular(pair * s, 0.9, lower=lower)
        return evt.fit_bivariate(pair * s, method=kind, lower=lower)

    low, high = fit(signs, lower), fit(np.ones(2), False)
    turn = [{"mu1": signs[0], "mu2": signs[1]}.get(name, 1) for name in high.params.index]
    same(low.params * turn, high.params)
    same(low.cov * np.outer(turn, turn), high.cov, 1e-4)
    same(low.simulate(9, rng=1) * signs, high.simulate(9, rng=1))
    results = [(low, high, {"ci": "delta"})]
    if kind == "censored":
        results += [(*(each.posterior(**QUIET) for each in (low, high)), {})]
    for one, other, ci in results:
        for event in ("and", "or", "x|y"):
            table = one.probability(*signs * [14, 15], event, **ci)
            same(table, other.probability(14, 15, event, **ci))
            assert table.index[0] == tuple(signs * [14, 15])
    same(
        low.failure_probability(lambda a, b: signs[0] * a + signs[1] * b > 30, ci=None),
        high.failure_probability(lambda a, b: a + b > 30, ci=None),
    )
    surface, plain = low.plot_data("contours"), high.plot_data("contours")
    same(surface, plain)
    same([surface.columns * signs[0], surface.index * signs[1]], [plain.columns, plain.index])
    same(low.plot_data("chi"), high.plot_data("chi"))
    same(low.plot()[0].lines[0].get_xydata(), pair * signs)


def test_intervals_and_priors_of_a_low_location(pair):
    low, high = evt.fit_bivariate(-pair[:80], lower=True), evt.fit_bivariate(pair[:80])
    for options in ({"ci": "profile"}, {"ci": "bootstrap", "n_boot": 100, **QUIET}):
        first, second = (each.confint(**options).loc[["mu1"]] for each in (low, high))
        same(first, -second[["upper", "lower"]], 1e-4)
    first = low.posterior({"mu1": stats.norm(-10.3, 0.1)}, **QUIET)
    second = high.posterior({"mu1": stats.norm(10.3, 0.1)}, **QUIET)
    same(first.params["mu1"], -second.params["mu1"], 1e-3)


def test_mistakes_are_reported_in_the_units_of_the_data(pair):
    fit = evt.fit_bivariate_threshold(pair * [1, -1], [12, -12], lower="b")
    assert "above 12 and below -12" in repr(fit)
    with pytest.raises(evt.DataError, match=r"beyond the thresholds \[12.0, -12.0\]"):
        fit.probability(14, -11)
    with pytest.raises(evt.DataError, match="margins='ranks'"):
        evt.fit_angular(pair, margins="frechet", lower=True)
    with pytest.raises(evt.DataError, match="falls below its threshold: raise it"):
        evt.fit_gaussian_tail(pair, 0, lower=True)


@SIGNS
def test_gaussian_tail(pair, lower, signs):
    low = evt.fit_gaussian_tail(pair * signs, 12 * signs, lower=lower)
    high = evt.fit_gaussian_tail(pair, 12)
    same(low.summary(), high.summary())
    same(low.simulate(9, rng=1) * signs, high.simulate(9, rng=1))
    for kind in ("margins", "chi", "counts"):
        same(low.plot_data(kind), high.plot_data(kind))
    by_quantile = evt.fit_gaussian_tail(pair * signs, lower=lower)
    same(by_quantile.thresholds * signs, pair.quantile(0.95))
    posteriors = [each.posterior(chains=15, draws=301, **QUIET) for each in (low, high)]
    for one, other in [(low, high), posteriors]:
        same(one.margins["threshold"], 12 * signs)
        same(one.levels(0.001) * signs, other.levels(0.001))
        same(one.levels(0.001, ci="auto")[1:], mirrored(other.levels(0.001, ci="auto"))[1:])
    same(low.probability(signs * [14, 15]), high.probability([14, 15]))
    first, second = posteriors
    same(first.probability({"b": -14}, n_draws=200), second.probability({"b": 14}, n_draws=200))


@SIGNS
@pytest.mark.parametrize("given", ["a", "b"])
def test_conditional(pair, given, lower, signs):
    low, high = (
        evt.fit_conditional(pair * signs, given, lower=lower),
        evt.fit_conditional(pair, given),
    )
    other = "b" if given == "a" else "a"
    s = pd.Series(signs, ["a", "b"])[[given, other]]
    same(low.params, high.params)
    same(low.stability([0.8]), high.stability([0.8]))
    same(low.margin_params["threshold"] * s, high.margin_params["threshold"])
    same(low.simulate(9, rng=1) * s, high.simulate(9, rng=1))
    table, plain = low.predict(above=13 * s[given]), high.predict(above=13)
    same(table["as_extreme"], plain["as_extreme"])
    same(table.loc["b", ["mean", "5%", "95%"]], -plain.loc["b", ["mean", "95%", "5%"]], 1e-4)
    options = {"ci": "bootstrap", "n_boot": 4, **QUIET}
    same(
        low.probability({other: 13 * s[other]}, 0.95, **options),
        high.probability({other: 13}, 0.95, **options),
    )
    curves, upper = low.plot_data()[other], high.plot_data()[other]
    same(curves.index * s[given], upper.index)
    same(curves * s[other], upper.iloc[:, :: s[other]])
    same(low.plot()[0].lines[0].get_xydata(), pair[[given, other]] * s)


@pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")
def test_hierarchical(field):
    daily = field.set_axis(pd.date_range("2000", periods=len(field)))
    # The median of an even number of draws is the smaller of the middle two, which has no mirror.
    options = {"run": "3D", "chains": 1, "draws": 41, "warmup": 20, **QUIET}
    low = evt.fit_hierarchical(-daily, SITES, -12, lower=True, **options)
    high = evt.fit_hierarchical(daily, SITES, 12, **options | {"run": 3})
    same(low.sites, high.sites)
    assert low.threshold == -12
    assert "below -12" in repr(low)
    for periods in (50, [0.01, 0.03]):
        same(low.return_level(periods).iloc[:, :3], mirrored(high.return_level(periods)))
    same(low.plot_data()[["estimate", "lower", "upper"]], mirrored(high.plot_data()))
    low.plot()


def test_prediction_through_lower_margins(pair):
    def predict(s):
        margins = {name: evt.fit_margin(s * pair[name], quantile=0.7, lower=s < 0) for name in pair}
        return evt.predict_component(evt.Logistic(0.6), s * pair[pair["a"] > 13], "b", margins)

    low, high = predict(-1), predict(1)
    same(low.quantile([0.1, 0.7]), -high.quantile([0.9, 0.3]))
    same([low.cdf(-14), low.sf(-14), low.pdf(-14)], [high.sf(14), high.cdf(14), high.pdf(14)])
    same(low.scores(-14)["crps"], high.scores(14)["crps"])


@pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")
@pytest.mark.parametrize(
    "ask",
    [
        lambda x, run: evt.analyse(x["a"], threshold=4, run=run).fits["gpd"].params,
        lambda x, run: evt.decluster(x["a"], 4, run)["peak"],
        lambda x, run: evt.extremal_index(x["a"], 4, "runs", run, n_boot=20).estimate,
        lambda x, run: evt.fit_gpd(x["a"], 4, run=run).params,
        lambda x, run: evt.fit_gpd_many(x.T, 4, run=run).params,
        lambda x, run: evt.fit_point_process(x["a"], 4, run=run).params,
        lambda x, run: evt.hazard_curve(x, 10, count="events", run=run).points,
        lambda x, run: evt.mean_residual_life(x["a"], [3, 4], run=run).table,
        lambda x, run: evt.parameter_stability(x["a"], [3, 4], run=run).table.select_dtypes(
            "number"
        ),
        lambda x, run: evt.select_threshold(x["a"], [3, 4], n_boot=10, run=run).table.select_dtypes(
            "number"
        ),
    ],
)
def test_a_run_may_be_a_span_of_time(ask):
    values = np.log(evt.Logistic(0.6).sample(12_000, rng=1))
    x = pd.DataFrame(values, pd.date_range("2000", periods=12_000, freq="12h"), ["a", "b"])
    span, steps, short = (np.asarray(ask(x, run), float) for run in ("3D", 6, 3))
    same(span, steps)
    assert not np.array_equal(span, short, equal_nan=True)


def test_slips_in_asking_for_a_lower_tail_are_caught():
    pairs = pd.DataFrame(-evt.Logistic(0.6).sample(500, 1), columns=["a", "b"])
    with pytest.warns(evt.EVTWarning, match="counts from the mild end"):
        evt.chi(pairs, u=0.05, lower=True, n_boot=0)
    with pytest.raises(evt.DataError, match="list of columns"):
        evt.chi(pairs, lower={"a": False, "b": True})
