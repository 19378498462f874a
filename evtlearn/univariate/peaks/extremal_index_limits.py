"""Standard errors and limits for the two estimates of the extremal index θ.

Percentiles of a plain bootstrap add an estimate's bias a second time, and with few clusters they
miss the chance of a long wait or a large cluster that the record happens to lack.

Both estimates also drift from θ at a threshold that a share p of the values pass. A quiet spell
ends at each step with probability 1 − (1 − p)^θ in a max-stable sequence, and θp in one whose
storms cut each other short. The limits leave room for either.
"""

import numpy as np
from scipy.special import betaincinv

from evtlearn._core.arrays import Array, chunks
from evtlearn.inference.intervals.bootstrap import percentiles

# Geometric cluster sizes count for this many clusters, beside those that were seen.
_PRIOR_CLUSTERS = 10

Spread = tuple[float, float, float]  # the standard error, and the lower and upper limits


def powers(waits: Array) -> Array:
    """Return 1, T and T² for each wait, on a last axis."""
    return np.stack([waits**0, waits, waits**2], axis=-1)


def from_moments(sums: Array) -> Array:
    """Apply Ferro and Segers's formulas to the sums of `powers`, without the cap at 1."""
    n, first, second = np.moveaxis(sums, -1, 0)
    factorial = second - 3 * first + 2 * n  # Σ (T − 1)(T − 2), which is 0 if no wait is over 2
    with np.errstate(all="ignore"):
        return np.where(factorial > 0, (first - n) ** 2 / factorial, first**2 / second) * 2 / n


def of_intervals(
    waits: Array, run: int, share: float, level: float, n_boot: int, rng: np.random.Generator
) -> Spread:
    """Bootstrap the ratio of the intervals estimate to its true value.

    Whole clusters are resampled. The waits between them are drawn from the geometric law on which
    the estimator rests, unless the observed ones make it vary more, as under a season.
    """
    terms, between = powers(waits), waits > run
    estimate, gaps = float(from_moments(terms.sum(axis=0))), int(between.sum())
    if not gaps or share == 1:
        return 0.0, 0.0, 1.0
    within = np.zeros((gaps + 1, 3))
    np.add.at(within, np.cumsum(between)[~between], terms[~between])
    clusters = _resampled_sums(within, n_boot, rng)

    mean = waits[between].mean()
    drawn = []
    for part in chunks(n_boot, gaps, 500_000):
        new = run + rng.geometric(1 / (mean - run), (part.stop - part.start, gaps)).astype(float)
        drawn.append(np.column_stack([np.full(len(new), gaps), new.sum(1), (new**2).sum(1)]))
    expected = gaps * np.array([1, mean, mean**2 + (mean - run) * (mean - run - 1)])
    geometric = from_moments(clusters + np.vstack(drawn)) / from_moments(within.sum(0) + expected)
    observed = from_moments(clusters + _resampled_sums(terms[between], n_boot, rng)) / estimate
    ratios = max(geometric, observed, key=np.std)

    capped, middle = min(estimate, 1), np.median(ratios)
    reach = np.log(middle / percentiles(ratios[:, None], level)[::-1, 0])
    # A few clusters show little of how their sizes vary.
    centre = min(estimate / middle, 1)
    unseen = np.log(_binomial_limits(centre, waits.size + 1, level) / centre)
    reach = np.sqrt(reach**2 + unseen**2 * _PRIOR_CLUSTERS / (gaps + _PRIOR_CLUSTERS))
    # The estimator takes a storm to be over at once, so the lulls within storms raise it.
    lulls = np.sum(waits[~between] - 1) / waits.sum()
    low = centre * np.exp(-reach[0]) * (1 - lulls)
    high = estimate / middle * np.exp(reach[1])
    high /= 1 - share + share * high
    return float(np.minimum(capped * ratios, 1).std(ddof=1)), float(low), float(high)


def of_runs(
    waits: Array,
    between: Array,
    run: float,
    share: float,
    level: float,
    n_boot: int,
    rng: np.random.Generator,
) -> Spread:
    """Put binomial limits on the share of exceedances that end a cluster.

    That count is binomial if clusters have geometric sizes, and a bootstrap of whole clusters finds
    how much more or less it varies.
    """
    cluster = np.append(0, np.cumsum(between))
    sizes, count = np.bincount(cluster), cluster.size
    estimate = sizes.size / count
    # For each cluster: itself, its exceedances, the steps until the next, and those of them at
    # which the next could have begun.
    steps = np.bincount(cluster[:-1], waits, sizes.size)
    free = np.maximum(waits[between] - run, 1)
    rows = np.column_stack([sizes**0, sizes, steps, np.append(free, 0)])[:-1]

    def corrected(sums: Array) -> Array:
        ended, passing, length, quiet = sums.T
        return ended / quiet * length / passing

    factor, variance = 1.0, 0.0
    if sizes.size > 1:
        factor = float(corrected(rows.sum(axis=0)) * sizes[:-1].mean())
        variance = np.log(corrected(_resampled_sums(rows, n_boot, rng))).var()
    binomial = (1 - estimate + 1 / count) / sizes.size
    inflation = np.average([variance / binomial, 1], weights=[sizes.size - 1, _PRIOR_CLUSTERS])
    low, high = factor * _binomial_limits(estimate, count / inflation, level)
    if low < 1 and share < 1:
        low = np.log1p(-low * share) / np.log1p(-share)
    return float(estimate * np.sqrt(inflation * binomial)), float(low), float(high)


def _binomial_limits(share: float, trials: float, level: float) -> Array:
    """Return the limits of Clopper and Pearson, for counts that need not be whole."""
    hits, misses = share * trials, (1 - share) * trials
    high = betaincinv(hits + 1, misses, (1 + level) / 2) if misses else 1.0
    return np.array([betaincinv(hits, misses + 1, (1 - level) / 2), high])


def _resampled_sums(rows: Array, n_boot: int, rng: np.random.Generator) -> Array:
    count, sums = len(rows), np.zeros((n_boot, rows.shape[1]))
    for part in chunks(n_boot, count, 500_000):
        chosen = rng.integers(count, size=(part.stop - part.start, count))
        sums[part] = np.column_stack([column[chosen].sum(axis=1) for column in rows.T])
    return sums
