"""Time the Gaussian tail model, and count how often its intervals hold a known truth.

Run from the repository: python benchmarks/gaussian_tail.py
"""

import warnings
from dataclasses import replace

import numpy as np
from scipy import integrate, stats
from timing import finish, report, seconds

import evtlearn as evt
from evtlearn.inference import Fit
from evtlearn.multivariate import fit_gaussian_tail
from evtlearn.multivariate.gaussian_tail.adjusted import AdjustedModel
from evtlearn.multivariate.gaussian_tail.correlations import pair_indices, symmetric

SHARE = 0.1


def simulate(size, sigma, xi, rho, rng):
    """Draw rows whose tails above zero are exactly GPD."""
    z = rng.multivariate_normal(np.zeros(len(xi)), symmetric(rho), size, method="cholesky")
    return sigma * ((stats.norm.sf(z) / SHARE) ** -xi - 1) / xi


def network(dim):
    i, j = pair_indices(dim)
    return np.ones(dim), np.full(dim, 0.1), 0.9 * np.exp(-(i - j) / 20)


def times():
    for dim in (8, 15):
        rows = simulate(6000, *network(dim), np.random.default_rng(dim))
        took = seconds(lambda rows=rows: fit_gaussian_tail(rows).stderr, 2)
        report(f"fit and errors, 6,000 × {dim}", took, "s", at_most=2 if dim == 8 else None)
        fit = fit_gaussian_tail(rows)
        took = seconds(lambda fit=fit: fit.probability(fit.levels(1e-6)), 2)
        report("  chance that all exceed, with its interval", took, "s")
        if dim == 8:
            found = []
            took = seconds(lambda f=fit, to=found: to.append(f.posterior(rng=1, progress=False)), 1)
            report("  posterior", took, "s")
            report("  its fewest effective draws", found[0].ess.min(), at_least=400)
            report("  its largest R-hat", found[0].rhat.max(), at_most=1.05)


def covered(table, truth):
    return ((table["lower"] <= truth) & (truth <= table["upper"])).to_numpy()


def report_by_kind(name, hits, dim, **target):
    hits = np.array(hits)
    parts = {"σ": hits[:, : 2 * dim : 2], "ξ": hits[:, 1 : 2 * dim : 2], "ρ": hits[:, 2 * dim :]}
    for kind, part in parts.items():
        error = 100 * part.mean(axis=1).std() / np.sqrt(len(part))
        report(f"{name}: {kind} (± {error:.1f})", 100 * part.mean(), "%", **target)


def sandwich_coverage(dim=8, size=3000, repeats=200, rho=0.7, chance=1e-4):
    rng, hits, rare = np.random.default_rng(1), [], []
    sigma, xi, rhos = np.ones(dim), np.full(dim, 0.1), np.full(dim * (dim - 1) // 2, rho)
    truth = np.append(np.column_stack([sigma, xi]), rhos)
    level, z = ((chance / SHARE) ** -0.1 - 1) / 0.1, stats.norm.isf(chance)

    def given_factor(x):
        return stats.norm.pdf(x) * stats.norm.sf((z - rho**0.5 * x) / (1 - rho) ** 0.5) ** dim

    joint = integrate.quad(given_factor, 0, 12, epsabs=0)[0]
    for _ in range(repeats):
        fit = fit_gaussian_tail(simulate(size, sigma, xi, rhos, rng), 0)
        hits.append(covered(fit.confint(), truth))
        rare.append(covered(fit.probability(level), joint)[0])
    report_by_kind("95% sandwich intervals", hits, dim, at_least=92)
    report(f"95% sandwich intervals: a chance of {joint:.1e}", 100 * np.mean(rare), "%")


class PlainSum(AdjustedModel):
    """The textbook pairwise likelihood, which counts each margin d − 1 times."""

    def loglik(self, theta):
        return (self.dim - 1) * super().loglik(theta)

    def derivatives(self, theta):
        return tuple((self.dim - 1) * part for part in super().derivatives(theta))


def unadjusted(fit, kind):
    fields = {key: getattr(fit._model, key) for key in ("frame", "thresholds", "scale", "groups")}
    size = fit._theta.size
    return replace(fit, _model=kind(**fields, centre=np.zeros(size), adjustment=np.eye(size)))


def credible_coverage(dim=4, size=1500, repeats=80):
    """Simulate from the prior: σ ~ N(1, 0.2²), ξ ~ N(0.1, 0.1²), ρ ~ N(0.6, 0.12²) if valid."""
    pairs, rng = dim * (dim - 1) // 2, np.random.default_rng(2)
    mean = np.array([1, 0.1] * dim + [0.6] * pairs)
    deviation = np.array([0.2, 0.1] * dim + [0.12] * pairs)

    def prior(values):
        return -(((np.column_stack(list(values.values())) - mean) / deviation) ** 2).sum(axis=1) / 2

    options = {"chains": 16, "draws": 150, "warmup": 60, "rng": rng, "progress": False}
    hits = {"adjusted": [], "unadjusted, over d − 1": [], "unadjusted, plain sum": []}
    while len(hits["adjusted"]) < repeats:
        truth = rng.normal(mean, deviation)
        margins, rho = truth[: 2 * dim].reshape(dim, 2).T, truth[2 * dim :]
        if np.linalg.eigvalsh(symmetric(rho))[0] <= 0:
            continue
        fit = fit_gaussian_tail(simulate(size, *margins, rho, rng), 0)
        if not fit.regular:
            print("a fit with no standard errors was left out")
            continue
        posteriors = [fit.posterior(prior, **options)] + [
            Fit.posterior(unadjusted(fit, kind), prior, **options)
            for kind in (AdjustedModel, PlainSum)
        ]
        for found, posterior in zip(hits.values(), posteriors, strict=True):
            found.append(covered(posterior.confint(0.9), truth))
    for name, found in hits.items():
        target = {"at_least": 86} if name == "adjusted" else {}
        report_by_kind(f"90% credible, {name}", found, dim, **target)


if __name__ == "__main__":
    # Short chains warn of their length, and an event past a fitted end point counts as a miss.
    warnings.simplefilter("ignore", evt.EVTWarning)
    times()
    sandwich_coverage()
    credible_coverage()
    finish()
