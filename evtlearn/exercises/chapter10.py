"""Exercises of chapter 10: tail dependence."""

import numpy as np
from scipy import integrate, optimize, stats

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.exercises.checks import Function, Number
from evtlearn.exercises.data import course_data
from evtlearn.exercises.exercise_set import Exercise


def _alpha_for(chi: float) -> float:
    return optimize.brentq(lambda alpha: evt.Logistic(alpha).chi - chi, 0.01, 1)


def _lower_chi(x: Array, y: Array, p: float) -> float:
    return float(evt.chi(-x, -y, 1 - p, n_boot=0).estimate)


def _lower_inputs(rng: np.random.Generator) -> tuple[Array, Array, float]:
    x, y = np.log(evt.Logistic(0.5).sample(999, rng=rng)).T
    return x, 10 + 3 * y, (rng.integers(50, 150) + 0.5) / 1000


def _shared_scale_chi(u: float = 0.99) -> float:
    """Given the shared χ² variable, the two exceed their quantile independently."""
    level = stats.t.isf(1 - u, 3)

    def both(s: float) -> float:
        return stats.norm.sf(level * np.sqrt(s / 3)) ** 2 * stats.chi2.pdf(s, 3)

    return integrate.quad(both, 0, 10)[0] / (1 - u)


def _leeds_eta(u: float = 0.9, season: str = "winter") -> list[float]:
    air = course_data(f"leeds_{season}")
    ranks = air.rank() / (len(air) + 1)
    logs = [-np.log1p(-ranks[["NO", other]].min(axis=1)) for other in ("NO2", "PM10")]
    excesses = [each - each.quantile(u) for each in logs]
    return [each[each > 0].mean() for each in excesses]


def _leeds_frechet_eta() -> list[float]:
    air = evt.standardise(course_data("leeds_winter"), "frechet")
    minima = [air[["NO", other]].min(axis=1) for other in ("NO2", "PM10")]
    ratios = [each / each.quantile(0.9) for each in minima]
    return [np.log(each[each > 1]).mean() for each in ratios]


def _leeds_chi() -> list[float]:
    air = course_data("leeds_winter")
    return [float(evt.chi(air["NO"], air[k], 0.9, n_boot=0).estimate) for k in ("NO2", "PM10")]


EXERCISES = [
    Exercise(
        name="alpha_quarter",
        check=Number(
            lambda: _alpha_for(0.25),
            slips={
                "That is the extremal coefficient θ. Now solve θ = 2^α.": lambda: 1.75,
                "That takes the natural logarithm: you need base 2.": lambda: np.log(1.75),
                "That gives χ = 0.75. A larger α means weaker dependence.": (
                    lambda: _alpha_for(0.75)
                ),
            },
            atol=0.002,
        ),
        hint=r"Start from $\chi = 2 - \theta$, with $\theta = 2^\alpha$.",
        solution="""
            alpha_quarter = np.log2(2 - 0.25)
        """,
        discussion=r"""
            $\alpha = 0.81$ and $\theta = 1.75$. The pair is worth almost two independent
            variables, which sounds like weak dependence. Yet one in four of the worst events of one
            variable, however rare, comes with an equally rare value of the other.
        """,
    ),
    Exercise(
        name="lower_chi",
        check=Function(
            _lower_chi,
            _lower_inputs,
            slips={
                "That is the upper tail: you want ranks below p.": (
                    lambda x, y, p: _lower_chi(-x, -y, p)
                ),
                "That is the share of all pairs. Divide by the share in which x is low.": (
                    lambda x, y, p: _lower_chi(x, y, p) * np.floor(p * (x.size + 1)) / x.size
                ),
            },
            rtol=0.015,
        ),
        hint="`stats.rankdata(x) / (len(x) + 1)` puts an array on the uniform scale.",
        solution="""
            from scipy import stats

            def lower_chi(x, y, p):
                low_x = stats.rankdata(x) / (len(x) + 1) < p
                low_y = stats.rankdata(y) / (len(y) + 1) < p
                return low_y[low_x].mean()
        """,
        discussion="""
            The library gives the same with `evt.chi(-x, -y, 1 - p)`. The normal model is symmetric,
            so its two corners agree. The logistic model is asymptotically dependent in its upper
            corner and asymptotically independent in its lower one. What you learn about joint
            floods need not tell you anything about joint droughts.
        """,
    ),
    Exercise(
        name="chi_far",
        check=Number(
            lambda: 0.05 * 0.3 * (2000 / 20) ** (-1 / 0.75) / 0.0005,
            slips={
                "That keeps χ constant, which needs η = 1.": lambda: 0.3,
                "That is how the joint probability falls. χ(u) falls with the power 1/η − 1.": (
                    lambda: 0.3 * 0.01 ** (1 / 0.75)
                ),
                "The power is 1/η − 1, not 1 − η.": lambda: 0.3 * 0.01**0.25,
            },
            rtol=0.01,
        ),
        hint=r"$1 - u$ shrinks 100 times, and $\chi(u)$ is proportional to $(1-u)^{1/\eta - 1}$.",
        solution="""
            chi_far = 0.3 * (0.0005 / 0.05) ** (1 / 0.75 - 1)
        """,
        discussion="""
            About 0.065. Assuming asymptotic dependence would give 0.30, nearly five times too
            much. Assuming independence would give 0.0005, about 130 times too little.
        """,
    ),
    Exercise(
        name="chi_uncorrelated",
        check=Number(
            _shared_scale_chi,
            slips={
                "That is what independence gives. Do both values of a pair share one divisor?": (
                    lambda: 0.01
                ),
            },
            atol=0.025,
        ),
        hint="Draw the divisors with shape `(200_000, 1)`, so that each one divides a whole row.",
        solution="""
            rng = np.random.default_rng(1)
            divisor = np.sqrt(rng.chisquare(3, (200_000, 1)) / 3)
            x, y = (rng.normal(size=(200_000, 2)) / divisor).T
            print(f"correlation {np.corrcoef(x, y)[0, 1]:.2f}")
            chi_uncorrelated = evt.chi(x, y, 0.99, n_boot=0).estimate
        """,
        discussion=r"""
            The true correlation is zero, and $\chi(0.99)$ is about 0.13, thirteen times what
            independence gives. This is the bivariate Student $t$ distribution, and it is
            asymptotically dependent, with $\chi = 0.116$. A small divisor makes both values large
            in size, as a nervous market does to two shares. Their signs agree only half the time,
            so the correlation sees nothing.
        """,
    ),
    Exercise(
        name="leeds_etas",
        check=Number(
            _leeds_eta,
            slips={
                "Those are the values of χ(0.9): you want η.": _leeds_chi,
                "That is on the Fréchet scale: use the Pareto one.": _leeds_frechet_eta,
                "That is at u = 0.95: use 0.9.": lambda: _leeds_eta(0.95),
                "Those are the summer data.": lambda: _leeds_eta(season="summer"),
            },
            atol=0.005,
        ),
        hint="Give `evt.chi` and `evt.eta` an array of levels, and call `.plot(ax)` on each.",
        solution="""
            air = evt.datasets.load("leeds_winter")
            levels = np.linspace(0.6, 0.95, 15)
            fig, panels = plt.subplots(2, 2, sharex=True, sharey="row")
            leeds_etas = []
            for other, (top, bottom) in zip(["NO2", "PM10"], panels.T):
                evt.chi(air["NO"], air[other], levels, block=23).plot(top).set(title=other)
                evt.eta(air["NO"], air[other], levels, block=23).plot(bottom)
                leeds_etas.append(evt.eta(air["NO"], air[other], 0.9, n_boot=0).estimate)
        """,
        discussion=r"""
            The correlations are close, 0.74 and 0.68, and so are the values of $\chi(0.9)$, 0.60
            and 0.53. But $\hat\eta$ is 0.99 for NO2 and 0.68 for PM10. With blocks of 23 days,
            about $\sqrt N$, the intervals are roughly 0.7 to 1.2 and 0.6 to 0.85, which overlap.
            Look along the plots, too: at $u = 0.8$ the
            estimates are 0.90 and 0.88. For the officer: *More than half of the worst tenth of days
            for NO are as bad for NO2, and likewise for PM10, so plan for them together. The link
            with PM10 may weaken on the very worst days, but that rests on 54 days and on the choice
            of threshold.* Chapter 13 returns to these data.
        """,
    ),
]
