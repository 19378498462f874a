"""An argument or a question that one result takes is taken by the others."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import poisson

import evtlearn as evt
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel

pytestmark = pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")

DAYS = pd.date_range("2000-01-01", periods=2000)
FRAME = pd.DataFrame(np.log(evt.Logistic(0.6).sample(2000, rng=1)), DAYS, ["a", "b"])
SHORT = {"chains": 8, "draws": 100, "warmup": 100, "rng": 1, "progress": False}


def numbers(result):
    return result.table.to_numpy() if hasattr(result, "table") else result.statistic


@pytest.mark.parametrize(
    "measure", [evt.chi, evt.chibar, evt.eta, evt.eta_test, evt.extremal_coefficient, evt.pickands]
)
def test_measures_take_a_table_and_lower(measure):
    expected = numbers(measure(FRAME["a"], FRAME["b"], n_boot=5))
    for frame, lower in ((FRAME, False), (-FRAME, True), (FRAME * [1, -1], ["b"])):
        np.testing.assert_array_equal(numbers(measure(frame, lower=lower, n_boot=5)), expected)
    assert not np.array_equal(numbers(measure(FRAME, lower=True, n_boot=5)), expected)
    with pytest.raises(evt.DataError, match="by name"):
        measure(FRAME, 0.9)


@pytest.mark.parametrize(
    "make",
    [
        lambda: evt.fit_bivariate(FRAME[:100]),
        lambda: evt.fit_bivariate_threshold(FRAME[:600], [2, 2]),
        lambda: evt.fit_angular(FRAME[:600], 0.9),
    ],
)
def test_a_joint_posterior_answers_as_its_draws_do(make):
    posterior = make().posterior(**SHORT)
    assert isinstance(posterior, evt.JointPosterior)
    alpha = np.sort(posterior.draws["alpha"].to_numpy())
    assert posterior.dependence.alpha == pytest.approx(np.median(alpha), 1e-6)
    chi = np.quantile(2 - 2**alpha, [0.5, 0.1, 0.9], method="inverted_cdf")
    assert posterior.chi(level=0.8).iloc[0].tolist() == pytest.approx(chi, abs=1e-3)
    both = posterior.probability(3, 3.5)
    by_draw = posterior.derive(lambda fit: fit.probability(3, 3.5, ci=None), progress=False)
    np.testing.assert_allclose(both, by_draw, rtol=1e-9)
    region = posterior.failure_probability(lambda a, b: (a > 3) & (b > 3.5))
    np.testing.assert_allclose(region, both, rtol=2e-3)
    assert list(posterior.probability(3, 3.5, ci=None)) == ["estimate"]
    with pytest.raises(evt.DataError):
        posterior.probability(3, 3.5, ci="profile")


def test_gaussian_tail_levels_have_intervals_and_a_posterior(monkeypatch):
    calls, jackknife = [], GaussianTailModel.leave_out_steps
    monkeypatch.setattr(
        GaussianTailModel, "leave_out_steps", lambda *args: calls.append(1) or jackknife(*args)
    )
    fit = evt.fit_gaussian_tail(FRAME)
    table = fit.levels([0.01, 0.001], ci="auto")
    assert table["estimate"].tolist() == fit.levels([0.01, 0.001]).to_numpy().ravel().tolist()
    chance = fit.probability({"b": table.loc[(0.001, "b"), "estimate"]}, ci=None)
    assert chance["estimate"].item() == pytest.approx(0.001, 0.01)

    posterior = fit.posterior(**SHORT)
    credible = posterior.levels(0.01, ci="auto")
    by_draw = posterior.derive(lambda each: each.levels(0.01), progress=False)
    np.testing.assert_allclose(credible, by_draw, rtol=1e-9)
    assert posterior.levels(0.01).between(table.loc[0.01]["lower"], table.loc[0.01]["upper"]).all()
    assert posterior.levels(0.01).tolist() == credible["estimate"].tolist()
    assert posterior.thresholds.equals(fit.thresholds)
    assert posterior.margins.loc["a", "xi"] == pytest.approx(posterior.draws["xi:a"].median())
    assert_frame_equal(posterior.eta(ci=None), posterior.eta()[["estimate"]])
    assert list(posterior.probability(5, ci=None, n_draws=20)) == ["estimate", "predictive"]
    assert np.isfinite([fit.aic, *fit.stderr, *fit.eta().iloc[0]]).all()
    assert len(calls) == 1


def test_a_conditional_fit_gives_the_intervals_of_its_bootstrap():
    fit = evt.fit_conditional(FRAME[:500], "a")
    refits, options = fit.bootstrap(6, rng=0), {"ci": "auto", "n_boot": 6, "level": 0.5}
    assert_frame_equal(fit.predict(0.95, **options), refits.predict(0.95, level=0.5))
    table = fit.probability({"b": 3}, above=4, **options)
    assert_frame_equal(table, refits.probability({"b": 3}, above=4, level=0.5))
    assert table["estimate"].item() == fit.probability({"b": 3}, above=4)
    assert_frame_equal(refits.probability({"b": 3}, above=4, ci=None), table[["estimate"]])
    with pytest.raises(evt.DataError):
        fit.predict(ci="delta")


def test_a_hazard_curve_takes_the_usual_arguments():
    curve = evt.hazard_curve(FRAME, 20)
    assert_frame_equal(evt.hazard_curve(-FRAME, 20, lower=True).points, -curve.points)
    assert_frame_equal(curve.diagonal_point(ci=None), curve.diagonal_point(n_boot=5, rng=1)[:1])
    row = curve.check(0.2, level=0.5).iloc[0]
    assert (row["lower"], row["upper"]) == poisson.interval(0.5, row["expected"])


def test_a_hazard_curve_takes_a_run_as_a_span():
    def points(frame, run, **options):
        return evt.hazard_curve(frame, 20, count="events", run=run, **options).points

    assert_frame_equal(points(FRAME, "20D"), points(FRAME, 20))
    assert not points(FRAME, "20D").equals(points(FRAME, 1))
    for frame, run in ((FRAME, "6h"), (FRAME.to_numpy(), "3D")):
        with pytest.raises(evt.DataError, match="evenly spaced"):
            points(frame, run, per_year=365.25)
