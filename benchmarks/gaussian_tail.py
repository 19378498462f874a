"""Time the Gaussian tail model.

Run from the repository: python benchmarks/gaussian_tail.py
"""

import warnings

import numpy as np
from scipy import stats
from timing import finish, report, seconds

import evtlearn as evt
from evtlearn.multivariate import fit_gaussian_tail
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


if __name__ == "__main__":
    # Short chains warn of their length.
    warnings.simplefilter("ignore", evt.EVTWarning)
    times()
    finish()
