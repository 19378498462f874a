"""Exercises of chapter 13: conditional extremes."""

from functools import cache

import numpy as np
from scipy import stats

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.exercises.checks import Function, Number
from evtlearn.exercises.data import course_data
from evtlearn.exercises.exercise_set import Exercise

_SUMMER_LEVELS = {"O3": 50.0, "NO2": 70.0}


@cache
def _fit(data: str, given: str = "NO", quantile: float = 0.7) -> evt.ConditionalFit:
    return evt.fit_conditional(course_data(data), given, quantile, quantile)


def _chance(
    fit: evt.ConditionalFit, p: float, levels: dict[str, float], rows: bool = True
) -> float:
    """Average over the top share `p` of the given variable, on the Laplace scale."""
    x = stats.laplace.isf(p * (np.arange(2000) + 0.5) / 2000)[:, None]
    passes = []
    for name, level in levels.items():
        y = fit.params["alpha"][name] * x
        y = y + x ** fit.params["beta"][name] * fit.residuals()[name].to_numpy()
        passes.append(y > fit.margins[name].to_scale(level, "laplace"))
    if rows:
        return float(np.all(passes, axis=0).mean())
    return float(np.mean(passes, axis=2).prod(axis=0).mean())


def _follows(beta: float = 0.3, margin: stats.rv_continuous = stats.laplace) -> float:
    x, y = margin.ppf([0.999, 0.99])
    return stats.norm(0.6 * x, x**beta).sf(y)


def _laplace_inputs(rng: np.random.Generator) -> tuple[Array]:
    return (rng.uniform(-4, 4, 12),)


def _smog(joint: bool = True) -> float:
    fit = _fit("leeds_winter")
    p = float(fit.margins["NO"].sf(400))
    return _chance(fit, p, {"PM10": 120}) * (p if joint else 1)


def _surge(quantile: float = 0.95, joint: bool = False) -> float:
    fit = _fit("wave_surge", "wave", quantile)
    p = float(fit.margins["wave"].sf(9))
    return _chance(fit, p, {"surge": 0.6}) * (p if joint else 1)


EXERCISES = [
    Exercise(
        name="laplace_cdf",
        check=Function(
            stats.laplace.cdf,
            _laplace_inputs,
            slips={
                "That is the density.": stats.laplace.pdf,
                "That is right only above zero.": lambda x: 1 - np.exp(-x) / 2,
                "That is right only below zero.": lambda x: np.exp(x) / 2,
            },
        ),
        hint="Solve each branch of the transformation for $F$, and join them with `np.where`.",
        solution="""
            def laplace_cdf(x):
                tail = np.exp(-np.abs(x)) / 2
                return np.where(x < 0, tail, 1 - tail)
        """,
        discussion=r"""
            Each tail holds $\tfrac12 e^{-|x|}$. Beyond about $x = 37$, one minus that rounds to
            exactly 1 in a computer, which is why `from_scale` works with the small tail
            probability itself.
        """,
    ),
    Exercise(
        name="follow_chance",
        check=Number(
            _follows,
            slips={
                "The spread is x to the power β, not 1.": lambda: _follows(beta=0),
                "x to the power β is the standard deviation, not the variance.": (
                    lambda: _follows(beta=0.15)
                ),
                "Those are exponential quantiles: a Laplace tail holds only half as much.": (
                    lambda: _follows(margin=stats.expon)
                ),
            },
            rtol=0,
            atol=0.005,
        ),
        hint=r"The $q$-quantile is $-\log\{2(1 - q)\}$. Which $Z$ just takes $Y$ to its level?",
        solution="""
            from scipy import stats

            given, wanted = np.log(500), np.log(50)
            follow_chance = stats.norm.sf((wanted - 0.6 * given) / given**0.3)
        """,
        discussion="""
            About 0.46. X is 6.21, so Y is centred on 3.73, just short of the 3.91 that it needs. A
            slope of 0.6 turns a 1-in-1,000 day for one variable into roughly a 1-in-80 day for the
            other.
        """,
    ),
    Exercise(
        name="summer_chance",
        check=Number(
            lambda: _chance(_fit("leeds_summer"), 0.01, _SUMMER_LEVELS),
            slips={
                "That treats the two residuals as independent: keep each row together.": (
                    lambda: _chance(_fit("leeds_summer"), 0.01, _SUMMER_LEVELS, rows=False)
                ),
                "That is for the top 30% of NO: pass the quantile 0.99.": (
                    lambda: _chance(_fit("leeds_summer"), 0.3, _SUMMER_LEVELS)
                ),
            },
            rtol=0,
            atol=0.008,
        ),
        hint="`probability` takes a dict of levels. For the mistake, start from `residuals()`.",
        solution="""
            summer = evt.fit_conditional(evt.datasets.load("leeds_summer"), given="NO")
            summer_chance = summer.probability({"O3": 50, "NO2": 70}, 0.99)

            rng = np.random.default_rng(3)
            extreme = np.log(50) + rng.exponential(size=100_000)
            both = True
            for name, level in {"O3": 50, "NO2": 70}.items():
                a, b = summer.params.loc[name, ["alpha", "beta"]]
                drawn = rng.choice(summer.residuals()[name], extreme.size)
                value = summer.margins[name].from_scale(a * extreme + extreme**b * drawn, "laplace")
                both = both & (value > level)
            print(both.mean(), summer.residuals().corr().loc["O3", "NO2"])
        """,
        discussion="""
            About 0.11. With the rows broken up it is 0.07, too low by 40%. The two residuals have a
            correlation of 0.49: a summer day with more ozone than its NO would suggest tends to
            have more NO2 as well. Neither regression knows that, and only the rows carry it.
        """,
    ),
    Exercise(
        name="smog_chance",
        check=Number(
            _smog,
            slips={
                "That is the conditional chance: multiply by the chance that NO passes 400.": (
                    lambda: _smog(joint=False)
                ),
            },
            rtol=0,
            atol=0.0006,
        ),
        hint='Multiply `probability(..., above=400)` by `fit.margins["NO"].sf(400)`.',
        solution="""
            winter = evt.datasets.load("leeds_winter")
            by_no, by_pm10 = (evt.fit_conditional(winter, given) for given in ["NO", "PM10"])
            smog_chance = by_no.margins["NO"].sf(400) * by_no.probability({"PM10": 120}, above=400)
            print(by_pm10.margins["PM10"].sf(120) * by_pm10.probability({"NO": 400}, above=120))
        """,
        discussion="""
            About 0.012 either way, or 6 of the 532 days, where the logistic model expects 8 and 4
            were seen. The agreement is reassuring, but nothing enforces it: the two regressions are
            fitted separately, and need not belong to any one joint distribution. When they differ,
            prefer to condition on the variable whose level is the rarer.
        """,
    ),
    Exercise(
        name="surge_chance",
        check=Number(
            _surge,
            slips={
                "That is the joint chance: give the conditional one.": lambda: _surge(joint=True),
                "That uses the default quantiles: set both to 0.95.": lambda: _surge(0.7),
            },
            rtol=0,
            atol=0.008,
        ),
        hint="Set `margin_quantile` and `quantile`, and give the wave height as `above=9`.",
        solution="""
            sea = evt.datasets.load("wave_surge")
            storm = evt.fit_conditional(sea, "wave", margin_quantile=0.95, quantile=0.95)
            storm.plot("residuals")
            storm.plot("stability")
            surge_chance = storm.probability({"surge": 0.6}, above=9)
            print(storm.params)
            boot = storm.bootstrap(100, block=50, rng=1, progress=False)
            print(boot.probability({"surge": 0.6}, above=9))
            logistic = evt.fit_bivariate_threshold(sea, sea.quantile(0.95), block=50)
            print(logistic.probability(9, 0.6, "y|x"))
        """,
        discussion="""
            About 0.17, with a bootstrap interval from roughly 0.05 to 0.33, where the logistic
            model gives 0.28. The slope is 0.5, so this model lets the link fade. Of the 8 waves
            over 9 m, one met such a surge, which cannot decide between them. For the designer:
            *When the waves pass 9 m, expect a surge over 0.6 m between one time in six and one in
            four, depending on the model. The record cannot rule out the higher figure, so design
            for it.*
        """,
    ),
]
