"""Exercises of chapter 16: the madogram."""

from functools import cache

import numpy as np
from scipy import optimize, stats

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.exercises.checks import Function, Number
from evtlearn.exercises.data import course_data
from evtlearn.exercises.exercise_set import Exercise


def _either() -> float:
    theta = optimize.brentq(lambda t: t / (1 + t) - 0.5 - 0.1, 1, 2)
    return 1 - 0.98**theta


def _mean_largest(maxima: Array, extra: int = 1) -> float:
    return stats.rankdata(maxima, axis=0).max(axis=1).mean() / (len(maxima) + extra)


def _theta_of_all(maxima: Array, extra: int = 1) -> float:
    return 1 / (1 / _mean_largest(maxima, extra) - 1)


def _network(rng: np.random.Generator) -> tuple[Array]:
    return (rng.gumbel(size=(40, 1)) + rng.gumbel(size=(40, 5)) * rng.uniform(0.5, 2, 5),)


def _distance_at(theta: float) -> float:
    process = evt.BrownResnick(130, 0.7)
    return optimize.brentq(lambda h: process.extremal_coefficient(h) - theta, 0, 1e5)


@cache
def _theta_at_200(*months: int) -> float:
    monthly = course_data("irish_wind").resample("MS").max()
    maxima = monthly[monthly.index.month.isin(months)]
    fit = evt.fit_max_stable(maxima, evt.datasets.sites("irish_wind"))
    return float(fit.process.extremal_coefficient(200))


EXERCISES = [
    Exercise(
        name="either",
        check=Number(
            _either,
            slips={
                "That treats the sites as independent.": lambda: 1 - 0.98**2,
                "That is the chance that both pass.": lambda: 0.04 - _either(),
                "That is θ: now turn it into a probability.": lambda: 1.5,
            },
            rtol=0.007,
        ),
        hint="Find θ from ν. Both sites stay below their levels with probability 0.98^θ.",
        solution="""
            theta = (1 + 2 * 0.1) / (1 - 2 * 0.1)
            either = 1 - 0.98**theta
        """,
        discussion="""
            θ is 1.5 and the chance is 0.0298, very nearly θ times the 0.02 of a single site. That
            is the sense in which the pair is worth one and a half independent sites.
        """,
    ),
    Exercise(
        name="theta_of_all",
        check=Function(
            _theta_of_all,
            _network,
            slips={
                "That is the mean of the largest probability: solve for θ.": _mean_largest,
                "Divide the ranks by m + 1, not m.": lambda maxima: _theta_of_all(maxima, 0),
            },
        ),
        hint="Rank each column, take the largest in each row, average, and solve for θ.",
        solution="""
            def theta_of_all(maxima):
                u = pd.DataFrame(maxima).rank() / (len(maxima) + 1)
                largest = u.max(axis=1).mean()
                return largest / (1 - largest)
        """,
        discussion="""
            `theta_of_all(winter)` says that the twelve stations are worth about 4.3.
            A rare level is passed somewhere in the network that many times as often as at one
            station, and not twelve times as often.
        """,
    ),
    Exercise(
        name="far_enough",
        check=Number(
            lambda: _distance_at(1.9),
            slips={"That is where θ = 1.1. Remember that χ = 2 − θ.": lambda: _distance_at(1.1)},
            rtol=0.02,
        ),
        hint="You need θ = 1.9. Solve 2Φ(√(γ/2)) = 1.9 for γ, and then γ = (h/r)^α for h.",
        solution="""
            from scipy import stats

            gamma = 2 * stats.norm.ppf(1.9 / 2) ** 2
            far_enough = 130 * gamma ** (1 / 0.7)
        """,
        discussion="""
            About 1,450 km, over three times the largest distance in the data. It comes from the
            model's formula and not from the winds: Schlather's process fits about as well, and
            says that no distance is enough.
        """,
    ),
    Exercise(
        name="summer_theta",
        check=Number(
            lambda: _theta_at_200(5, 6, 7, 8, 9),
            slips={"That is χ, which is 2 − θ.": lambda: 2 - _theta_at_200(5, 6, 7, 8, 9)},
            rtol=0,
            atol=0.006,
        ),
        hint="Select the months as we did for winter. The fit has `plot` and an interval for θ.",
        solution="""
            monthly = evt.datasets.load("irish_wind", fallback="simulated").resample("MS").max()
            summer = monthly[monthly.index.month.isin([5, 6, 7, 8, 9])]
            fit = evt.fit_max_stable(summer, evt.datasets.sites("irish_wind"), "brown_resnick")
            fit.plot()
            summer_theta = fit.extremal_coefficient([200])["estimate"].item()
        """,
        discussion="""
            θ is 1.58 (1.51 to 1.64), against winter's 1.59 (1.52 to 1.66), so these data show no
            difference in reach. Ranks ignore how strong the winds are, and a daily mean hides
            brief local squalls. July is also calmer than May or September, so a little of the
            summer figure's dependence may come from the calendar.
        """,
    ),
]
