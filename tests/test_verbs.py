"""Each verb means the same, and takes the same keywords, on every kind of result that has it."""

import inspect
import pickle
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlearn as evt

RNG = np.random.default_rng(4)
T = np.linspace(0, 1, 80)
MAXIMA = evt.GEV(10 + T, 2, 0.05).sample(80, RNG)
RECORD = evt.GPD(2, 0.05).sample((4000, 5), RNG)
PAIRS = evt.Logistic(0.6).sample(1500, RNG)
PLACES = np.array([[0.0, 0], [1, 0], [3, 1], [4, 3], [7, 2]])
QUIET = {"rng": 1, "progress": False}

FITS = {
    "gev": lambda: evt.fit_gev(MAXIMA),
    "minima": lambda: evt.fit_gev(30 - MAXIMA, lower=True),
    "trend": lambda: evt.fit_gev(MAXIMA, data={"t": T}, mu="~ t"),
    "l-moments": lambda: evt.fit_gev(MAXIMA, method="pwm"),
    "r largest": lambda: evt.fit_rlargest(np.sort(RECORD.reshape(50, -1))[:, :-4:-1]),
    "pearson": lambda: evt.fit_pearson3(MAXIMA, log=True, method="mle"),
    "gpd": lambda: evt.fit_gpd(RECORD[:, 0], 6, per_year=100),
    "point process": lambda: evt.fit_point_process(RECORD[:, 0], 6, per_year=100),
    "extended gpd": lambda: evt.fit_extended_gpd(RECORD[:300, 0], per_year=100),
    "componentwise": lambda: evt.fit_bivariate(np.log(PAIRS[:100]) + 10),
    "censored": lambda: evt.fit_bivariate_threshold(np.log(PAIRS) + 10, [12, 12]),
    "max-stable": lambda: evt.fit_max_stable(evt.Smith(2).sample(PLACES, 100, 1), PLACES, "smith"),
}
OTHERS = {
    "average": lambda: evt.average_thresholds(RECORD[:, 0], per_year=100),
    "choice": lambda: evt.select_threshold(RECORD[:, 0], [5, 6], per_year=100, n_boot=5),
    "flood models": lambda: evt.fit_flood_models(pd.Series(MAXIMA, range(1941, 2021)), 1990, rng=1),
    "hierarchical": lambda: evt.fit_hierarchical(RECORD, PLACES, 6, per_year=100, **QUIET),
    "many": lambda: evt.fit_gev_many([MAXIMA, MAXIMA[:50]]),
    "many gpd": lambda: evt.fit_gpd_many(RECORD.T[:2], 6, per_year=100),
}
# What to ask, by the name of the argument
QUESTIONS = {
    "period": 50,
    "value": 16.0,
    "risk": 0.2,
    "years": 10,
    "p": 0.999,
    "distance": 2.0,
    "year": 2020,
    "x": 14.0,
    "y": 14.0,
    "name": "sigma",
    "n_boot": 200,
    "n_inner": 2,
} | QUIET
VERBS = [
    "return_level",
    "return_period",
    "exceedance_probability",
    "design_life_level",
    "design_life_risk",
    "quantile",
    "expected_shortfall",
    "extremal_coefficient",
    "site_parameter",
    "chi",
    "probability",
]
KINDS = [*FITS, *(f"posterior of {name}" for name in FITS), *OTHERS]


@cache
def result(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evt.EVTWarning)
        if kind.startswith("posterior of "):
            return result(kind.removeprefix("posterior of ")).posterior(draws=100, **QUIET)
        return (FITS | OTHERS)[kind]()


def ask(kind, verb, thing=None, **options):
    method = getattr(thing or result(kind), verb)
    takes = inspect.signature(method).parameters
    question = {name: value for name, value in QUESTIONS.items() if name in takes}
    if kind.endswith("minima") and "value" in question:
        question["value"] = 30 - question["value"]
    if kind.endswith("trend"):
        question.pop("years", None)
        question["newdata"] = {"t": [1.0]}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evt.EVTWarning)
        return method(**question | options)


def numbers(answer, column="estimate"):
    chosen = answer[column] if isinstance(answer, pd.DataFrame) and column in answer else answer
    return np.ravel(chosen)


def verbs_of(kind):
    verbs = [verb for verb in VERBS if hasattr(result(kind), verb)]
    assert verbs
    return verbs


@pytest.mark.parametrize("kind", KINDS)
def test_every_verb_takes_ci_and_level(kind):
    for verb in verbs_of(kind):
        wide, narrow = (ask(kind, verb, ci="auto", level=level) for level in (0.95, 0.6))
        alone = ask(kind, verb, ci=None)
        assert "lower" not in getattr(alone, "columns", ()), verb
        assert_allclose(numbers(alone), numbers(wide), rtol=1e-12, err_msg=verb)
        assert (numbers(wide, "lower") < numbers(narrow, "lower")).all(), verb
        assert (numbers(narrow, "lower") < numbers(narrow, "upper")).all(), verb
        assert (numbers(narrow, "upper") < numbers(wide, "upper")).all(), verb
        with pytest.raises(evt.DataError, match="ci"):
            ask(kind, verb, ci="guess")


@pytest.mark.parametrize("name", FITS)
def test_a_posterior_gives_the_spread_of_its_fits_answer_over_the_draws(name):
    kind = f"posterior of {name}"
    for verb in verbs_of(name):
        direct = ask(kind, verb, ci="auto")
        by_draw = result(kind).derive(
            lambda fit, verb=verb: numbers(ask(name, verb, fit, ci=None)), n_draws=150
        )
        # Those 150 draws are some of the 3,200, so their median lies among the middle ones.
        middle = ask(kind, verb, ci="auto", level=0.3)
        assert (numbers(middle, "lower") < numbers(by_draw)).all(), verb
        assert (numbers(by_draw) < numbers(middle, "upper")).all(), verb
        assert list(direct.columns) == ["estimate", "lower", "upper"]


def test_a_batch_gives_each_series_its_own_limits():
    rows = pd.DataFrame([MAXIMA, np.full(80, 3.0), 2 * MAXIMA[::-1]], index=list("abc"))
    many = pickle.loads(pickle.dumps(evt.fit_gev_many(rows)))
    table = many.return_level([10, 100], ci="profile", level=0.9)
    alone = evt.fit_gev(rows.loc["c"]).return_level([10, 100], level=0.9)
    assert_allclose(table.loc["c"].unstack(0)[alone.columns], alone, rtol=1e-6)
    assert table.loc["b"].isna().all()
    own = many.return_period(pd.Series({"c": 30.0, "a": 15.0, "b": 3.0}), ci="profile")
    assert_allclose(own.loc["c"], evt.fit_gev(MAXIMA).return_period(15, ci="profile").iloc[0], 1e-5)


def test_a_batch_of_dated_peaks_gives_each_series_its_own_limits():
    days = pd.date_range("2000", periods=4000)
    rows = {name: pd.Series(-RECORD[:, k], days) for k, name in enumerate("ab")}
    many = evt.fit_gpd_many(rows, [-6, -5], run="3D", lower=True)
    alone = evt.fit_gpd(rows["b"], -5, run="3D", lower=True).return_level(20)
    assert_allclose(many.return_level(20, ci="auto").loc["b"], alone.iloc[0], rtol=1e-6)


def test_a_batch_refuses_limits_from_data_that_have_changed():
    rows = np.array([MAXIMA, MAXIMA + 1])
    many = evt.fit_gev_many(rows)
    rows[1] += 1
    with pytest.raises(evt.DataError, match="changed since the fit"):
        many.return_level(100, ci="delta")
