"""Awkward names, narrow streams, and requests too large to serve at once."""

import io
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import evtlearn as evt
import evtlearn.exercises

SEA = evt.datasets.load("fremantle").reset_index()
WIND = evt.datasets.load("irish_wind")[["VAL", "SHA", "DUB"]]
PAIR = WIND[["VAL", "SHA"]]
ODD = "$x^$"


def places(count):
    return pd.DataFrame(np.random.default_rng(0).random((count, 2)), columns=["x", "y"])


def values(rows, count):
    return np.random.default_rng(1).exponential(size=(rows, count))


@pytest.fixture(scope="module")
def trend():
    return evt.fit_gev("sea_level", data=SEA, mu="~ year")


@pytest.fixture(scope="module")
def posterior(trend):
    return trend.posterior(rng=1, progress=False)


@pytest.fixture(scope="module")
def curve():
    return evt.hazard_curve(PAIR, 50)


@pytest.mark.parametrize("names", [("s", "eta"), ("observed", "expected"), ("upper", "lower")])
def test_a_hazard_curve_keeps_variables_named_like_its_columns(curve, names):
    renamed = evt.hazard_curve(PAIR.set_axis(names, axis=1), 50)
    for verb in (lambda c: c.check(), lambda c: c.diagonal_point(n_boot=5, rng=0)):
        table, expected = verb(renamed), verb(curve)
        assert_allclose(table, expected)
        assert tuple(table)[:2] == names
        assert [name.rstrip("_") for name in table][2:] == list(expected)[2:]


@pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")
def test_a_map_keeps_axes_named_like_its_columns():
    sites = places(5).assign(lower=[1.0, 3, 2, 5, 4], **{ODD: [2.0, 1, 5, 3, 4]})
    options = {"space": ["lower", ODD], "per_year": 100, "draws": 10, "warmup": 20, "rng": 0}
    fit = evt.fit_hierarchical(values(2000, 5), sites, 3.0, **options)
    table = fit.plot_data(newdata=sites)
    assert_allclose(table["lower"], sites["lower"])
    assert_allclose(table["lower_"], fit.return_level(100, newdata=sites)["lower"])
    axes = fit.plot(ax=Figure().subplots(1, 3), newdata=sites)
    axes[0].figure.savefig(io.BytesIO())
    assert_allclose(axes[0].collections[0].get_array(), table["lower_"])


def test_given_counts_from_the_mild_end_and_warns_of_a_large_share():
    with pytest.warns(evt.EVTWarning, match=r"lowest 90% of DUB.*give 0\.9"):
        evt.hazard_curve(WIND, 50, lower=["DUB"], given={"DUB": 0.1})
    assert "most of" not in repr(evt.hazard_curve(WIND, 50, given={"DUB": 0.5}))


def test_derive_sees_the_likelihood_of_each_draw():
    x = SEA["sea_level"]
    posterior = evt.fit_gev(x).posterior(rng=1)

    def by_scipy(fit):
        mu, sigma, xi = fit.params
        loglik = stats.genextreme.logpdf(x, -xi, mu, sigma).sum()
        return [loglik, 6 - 2 * loglik, 3 * np.log(len(x)) - 2 * loglik]

    found = posterior.derive(lambda fit: [fit.loglik, fit.aic, fit.bic], n_draws=50)
    assert_allclose(found, posterior.derive(by_scipy, n_draws=50))


@pytest.mark.parametrize("block", [None, "year"])
def test_derive_leaves_the_rate_out_of_a_threshold_likelihood(block):
    fit = evt.fit_gpd(WIND["VAL"], 22, block=block)
    excesses, penalty = fit.exceedances - 22, fit.aic + 2 * fit.loglik

    def misses(draw):
        sigma, xi = draw.params
        loglik = stats.genpareto.logpdf(excesses, xi, 0, sigma).sum()
        return [draw.loglik - loglik, draw.aic + 2 * loglik - penalty]

    assert_allclose(fit.posterior(rng=1).derive(misses, n_draws=20), 0, atol=1e-7)


def odd_trend():
    data = SEA.rename(columns={"year": ODD})
    return evt.fit_gev(SEA["sea_level"], data=data, mu=f"~ `{ODD}`")


def odd_pair():
    return PAIR.set_axis([ODD, "$y_$"], axis=1)


@pytest.mark.parametrize(
    ("panels", "draw"),
    [
        (1, lambda ax: odd_trend().profile(f"mu:{ODD}").plot(ax)),
        (2, lambda ax: odd_trend().posterior(rng=1).plot(ax=ax, parameters=f"mu:{ODD}")),
        (4, lambda ax: evt.fit_gev(SEA["sea_level"].rename(ODD)).plot(ax=ax, ci=None)),
        (1, lambda ax: evt.fit_gev(SEA["sea_level"].rename(ODD)).profile_return_level(9).plot(ax)),
        (1, lambda ax: evt.hazard_curve(odd_pair(), 50).plot(ax)),
        (1, lambda ax: evt.fit_conditional(odd_pair(), ODD).plot("quantiles", ax)),
        (1, lambda ax: evt.fit_conditional(odd_pair(), ODD).plot("residuals", ax)),
        (1, lambda ax: evt.fit_conditional(odd_pair(), ODD).plot("stability", ax)),
    ],
)
def test_dollar_signs_in_a_name_are_drawn_as_they_are(panels, draw):
    figure = Figure()
    draw(figure.subplots(1, panels))
    figure.savefig(io.BytesIO())
    texts = " ".join(ax.get_xlabel() + ax.get_ylabel() + ax.get_title() for ax in figure.axes)
    assert r"\$x^\$" in texts or r"\$y_\$" in texts


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
@pytest.mark.parametrize(
    ("make", "greek", "spelled"),
    [
        (lambda: evt.chi(WIND["VAL"], WIND["SHA"], 0.9), "χ(u)", "chi(u)"),
        (lambda: evt.chibar(WIND["VAL"], WIND["SHA"], 0.9), "χ̄(u)", "chi-bar(u)"),
        (lambda: evt.eta(WIND["VAL"], WIND["SHA"], 0.9), "η", "eta"),
        (lambda: evt.eta_test(WIND["VAL"], WIND["SHA"], 0.9), "η = 1", "eta = 1"),
        (lambda: evt.pairwise_chi(WIND, evt.datasets.sites("irish_wind")), "χ(", "chi("),
        (lambda: evt.fit_conditional(PAIR.set_axis(["雨", "b"], axis=1), "雨"), "雨", r"\u96e8"),
        (lambda: evtlearn.exercises.chapter(4).check(1, "no"), "✗", "x Exercise"),
    ],
)
@pytest.mark.filterwarnings("ignore:The interval at u=0.9 leaves out")
def test_results_print_on_a_stream_without_greek(make, greek, spelled, encoding, monkeypatch):
    result = make()
    for each, expected in (("utf-8", greek), (encoding, spelled)):
        stream = io.TextIOWrapper(io.BytesIO(), each, write_through=True)
        monkeypatch.setattr(sys, "stdout", stream)
        print(result)
        assert expected in stream.buffer.getvalue().decode(each)
    if hasattr(result, "_repr_html_"):
        assert greek in result._repr_html_()


def years(count):
    return pd.DataFrame({"year": np.linspace(1900, 1985, count)})


def with_peak(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("count", "ask"),
    [
        (600, lambda _, post, new: post.return_level(100, newdata=new)),
        (600, lambda _, post, new: post.return_period(2.0, new)),
        (600, lambda _, post, new: post.exceedance_probability(2.0, new)),
        (200, lambda _, post, new: post.predictive_level(10, new)),
        (9000, lambda fit, _, new: fit.return_level(100, "bootstrap", newdata=new, rng=0)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*too short on its extreme side")
def test_many_rows_take_little_memory_and_get_the_same_answers(trend, posterior, count, ask):
    new = years(count)
    table, megabytes = with_peak(lambda: ask(trend, posterior, new))
    assert megabytes < 60
    assert_allclose(table.iloc[[0, -1]], ask(trend, posterior, new.iloc[[0, -1]]))


@pytest.mark.parametrize("verb", ["design_life_level", "design_life_risk"])
@pytest.mark.filterwarnings("ignore:.*too short on its extreme side")
def test_a_finely_divided_design_life_takes_little_memory(trend, verb):
    def ask(new):
        wanted = 0.1 if verb == "design_life_level" else 2.0
        return getattr(trend, verb)(wanted, 50, new, ci="bootstrap", rng=0, progress=False)

    table, megabytes = with_peak(lambda: ask(pd.concat([years(50)] * 100)))
    assert megabytes < 60
    assert_allclose(table, ask(years(50)))


def test_the_density_of_many_new_values_takes_little_memory(posterior):
    with pytest.warns(evt.EVTWarning, match="Few draws"):
        _, megabytes = with_peak(lambda: posterior.log_predictive([1.5] * 600, years(600)))
    assert megabytes < 60


def test_profiles_in_batches_are_those_found_together(trend, monkeypatch):
    def ask():
        periods = trend.return_period(1.9, years(5), ci="profile")
        return pd.concat([trend.return_level(100, newdata=years(5)), periods])

    together = ask()
    monkeypatch.setattr("evtlearn.inference.intervals.profile.BATCH_VALUES", 150)
    assert_allclose(ask(), together, rtol=1e-6)


def test_a_credible_interval_is_the_quantiles_of_the_draws_for_either_tail():
    for lower in (False, True):
        posterior = evt.fit_gev(SEA["soi"], lower=lower).posterior(rng=1)
        draws = posterior.distribution().quantile(0.01 if lower else 0.99)
        expected = np.quantile(draws, [0.5, 0.25, 0.75], method="inverted_cdf")
        assert_allclose(posterior.return_level(100, 0.5).iloc[0], expected, rtol=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda _: evt.fit_hierarchical(values(50, 2000), places(2000), 1.0, per_year=10),
        lambda _: evt.distances(places(20_000)),
        lambda _: evt.pairwise_chi(values(20, 6000), places(6000)),
        lambda _: evt.madogram(values(20, 6000), places(6000)),
        lambda _: evt.lambda_madogram(values(20, 500), places(500), np.linspace(0.1, 0.9, 500)),
        lambda _: evt.pairwise_eta(values(2000, 500), places(500), 0.5),
        lambda _: evt.fit_max_stable(values(110, 1000), places(1000)),
        lambda _: evt.fit_gaussian_tail(values(100, 200)),
        lambda fit: fit.return_level(100, newdata=years(200_000)),
        lambda fit: fit.return_period(2.0, years(200_000), ci="profile"),
    ],
)
def test_work_beyond_the_stated_limits_is_refused(trend, call):
    with pytest.raises(evt.DataError, match="and the limit is"):
        call(trend)
