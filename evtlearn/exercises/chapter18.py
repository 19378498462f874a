"""Exercises of chapter 18: Bayesian floods."""

from functools import cache

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import softmax

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.exercises.checks import Choice, Function, Number
from evtlearn.exercises.data import course_data
from evtlearn.exercises.exercise_set import Exercise


def _grid(*limits: tuple[float, float]) -> list[Array]:
    axes = np.meshgrid(*(np.linspace(low, high, 36) for low, high in limits))
    return [axis.reshape(-1, 1) for axis in axes]


@cache
def _bounded_chance() -> float:
    """Integrate Port Pirie's posterior on a grid that is symmetric about ξ = 0."""
    mu, log_sigma, xi = _grid((3.74, 4.0), (-2.1, -1.1), (-0.5, 0.5))
    densities = evt.GEV(mu, np.exp(log_sigma), xi).logpdf(course_data("port_pirie").to_numpy())
    weights = softmax(densities.sum(axis=1) - xi[:, 0] ** 2 / 2)
    return float(weights @ (xi[:, 0] < 0))


def _below(mu: Array, sigma: Array, xi: Array, z: float) -> Array:
    return stats.genextreme(-xi, mu, sigma).cdf(z)


def _lifetime_risk(mu: Array, sigma: Array, xi: Array, z: float, life: int) -> float:
    return 1 - np.mean(_below(mu, sigma, xi, z) ** life)


def _risk_inputs(rng: np.random.Generator) -> tuple[Array, Array, Array, float, int]:
    mu, sigma, xi = rng.normal([3.87, 0.2, -0.04], [0.03, 0.02, 0.1], (200, 3)).T
    return mu, sigma, xi, rng.uniform(4.5, 4.9), int(rng.integers(30, 100))


@cache
def _flood_level(skew_deviation: float = 0.3, last: int = 1975) -> float:
    """Return the posterior median of the 100-year flood, by integration on a grid."""
    years = evt.blocks(course_data("delaware_flow"), "water_year").query("kept")
    logs = np.log10(years["value"].to_numpy()[years.index.year <= last])
    mu, log_sigma, skew = _grid((1.35, 1.8), (-2.1, -0.8), (-1.2, 1.95))
    law = evt.PearsonIII(mu, np.exp(log_sigma), skew)
    weights = softmax(law.logpdf(logs).sum(axis=1) - (skew[:, 0] / skew_deviation) ** 2 / 2)
    return 10 ** np.quantile(np.ravel(law.isf(0.01)), 0.5, weights=weights, method="inverted_cdf")


@cache
def _venice_winner() -> str:
    tides: pd.Series = course_data("venice")["r1"]
    scores = evt.fit_flood_models(tides, split=1955, rng=18, progress=False).scores
    return str(scores["log_density"].idxmax())


EXERCISES = [
    Exercise(
        name="bounded_chance",
        check=Number(
            _bounded_chance,
            slips={
                "That is the chance of no upper end point: the bounded case is ξ < 0.": (
                    lambda: 1 - _bounded_chance()
                ),
            },
            atol=0.035,
        ),
        hint='A probability is a share of the draws. Look at `posterior.draws["xi"]`.',
        solution="""
            port = evt.fit_gev(evt.datasets.load("port_pirie")).posterior(rng=1, progress=False)
            bounded_chance = (port.draws["xi"] < 0).mean()
        """,
        discussion=r"""
            About 0.65. The estimate of $\xi$ is negative, yet the odds on an upper end point are
            only two to one. With over 3,000 effective draws, the Monte Carlo error of this share,
            $\sqrt{0.65 \times 0.35 / 3000}$, is under 0.01.
        """,
    ),
    Exercise(
        name="lifetime_risk",
        check=Function(
            _lifetime_risk,
            _risk_inputs,
            slips={
                "That averages before raising to the power, as if each year drew new parameters.": (
                    lambda mu, sigma, xi, z, life: 1 - np.mean(_below(mu, sigma, xi, z)) ** life
                ),
                "That averages the parameters: average the probabilities instead.": (
                    lambda mu, sigma, xi, z, life: (
                        1 - _below(mu.mean(), sigma.mean(), xi.mean(), z) ** life
                    )
                ),
                "That is one risk for each draw: return their mean.": (
                    lambda mu, sigma, xi, z, life: 1 - _below(mu, sigma, xi, z) ** life
                ),
            },
        ),
        hint="""
            Given one draw, the years are independent. Find the risk for each draw, with
            `evt.GEV(mu, sigma, xi).cdf(z)`, and average last.
        """,
        solution="""
            def lifetime_risk(mu, sigma, xi, z, life):
                return np.mean(1 - evt.GEV(mu, sigma, xi).cdf(z) ** life)
        """,
        discussion="""
            The order matters. All the years share the same unknown parameters, so in the
            predictive distribution they are dependent: if the tail is heavy, it is heavy every
            year. Compounding the one-year predictive chance ignores that, and overstates the risk
            of at least one flood.
        """,
    ),
    Exercise(
        name="regional_level",
        check=Number(
            _flood_level,
            slips={
                "That has the default prior for the skew.": lambda: _flood_level(1.0),
                "That uses the whole record: stop at 1975.": lambda: _flood_level(last=2024),
            },
            rtol=0.018,
        ),
        hint="""
            Pass `{"skew": stats.norm(0, 0.3)}` to `posterior`. SciPy takes the standard deviation,
            not the variance.
        """,
        solution="""
            from scipy import stats

            years = evt.blocks(evt.datasets.load("delaware_flow"), "water_year").query("kept")
            thirty = evt.fit_pearson3(years["value"].iloc[:30], log=True)
            regional = thirty.posterior({"skew": stats.norm(0, 0.3)}, rng=1, progress=False)
            regional_level = regional.return_level(100).loc[100, "estimate"]
        """,
        discussion="""
            About 123 m³/s, against 155 with the default prior. Thirty years say little about a
            third moment, so the prior pulls the skew well towards zero. Bulletin 17C does
            much the same without Bayes: it averages the site's skew and a regional one, weighting
            each by its precision. Our regional value was invented; a real one comes from a study
            of nearby gauges.
        """,
    ),
    Exercise(
        name="venice_model",
        check=Choice(
            _venice_winner,
            {
                "stationary": "Its Bayes factor is 1 by definition. Is another higher?",
                "trend": "Compare the column `log_density`: the highest wins.",
                "updated": "It beats the stationary model, but compare it with the trend.",
            },
        ),
        hint='`venice["r1"]` is already indexed by year. Look at `scores` and its `error` column.',
        solution="""
            tides = evt.datasets.load("venice")["r1"]
            lagoon = evt.fit_flood_models(tides, split=1955, rng=1, progress=False)
            print(lagoon.scores)
            venice_model = lagoon.scores["log_density"].idxmax()
        """,
        discussion="""
            The trend wins, by about 70 to 1 over the stationary model but only 2 to 1 over the
            updated one. With the split at 1960 or 1965 those two are level, and at 1970 there is
            little between all three. For the city: *High tides have risen, and a design based on
            the whole record as if nothing had changed would be too low. The tides alone cannot
            say whether the rise will go on, so base that on surveys of the land and the sea.*
        """,
    ),
]
