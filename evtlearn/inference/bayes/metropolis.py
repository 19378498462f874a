"""Many Metropolis–Hastings chains at once, run by emcee.

The proposal is a Crank–Nicolson step about a Student t fitted to the posterior (Grumitt, Karamanis
and Seljak 2024, *Inverse Problems* 40, 125023). A full step is a fresh draw from that t, and a
short one is a random walk, so one mixture serves both nearly normal posteriors and awkward ones.
The t is refitted during the warm-up only. After that the chains are independent of each other, as
R-hat assumes and as the walkers of an ensemble move are not.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.progress import track

LogDensity = Callable[[Array], Array]

_STEPS = np.array([1.0, 1.0, 1.0, 1.0, 0.7, 0.4, 0.15, 0.04])
_WARMUP_ROUNDS = 4


class Shape(NamedTuple):
    """How many chains to run, and how many steps of each to discard and then to keep."""

    chains: int
    warmup: int
    draws: int


@dataclass(frozen=True)
class _Proposal:
    centre: Array
    covariance: Array

    def __call__(self, points: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        """Return new points, and the log ratio of the backward to the forward density."""
        count, size = points.shape
        freedom, root = max(5, size), np.linalg.cholesky(self.covariance)
        here = np.linalg.solve(root, (points - self.centre).T).T
        spread = freedom + np.vecdot(here, here)
        step = _STEPS[random.randint(_STEPS.size, size=(count, 1))]
        width = np.sqrt(spread / random.chisquare(freedom + size, count))[:, None]
        there = np.sqrt(1 - step**2) * here + step * width * random.standard_normal(here.shape)
        ratio = (freedom + size) / 2 * np.log((freedom + np.vecdot(there, there)) / spread)
        return self.centre + there @ root.T, ratio

    def refitted(self, path: Array) -> "_Proposal":
        """Move towards the moments of a path, as far as its number of moves can be trusted."""
        size, points = self.centre.size, path.reshape(-1, self.centre.size)
        moves = np.count_nonzero(np.diff(path[..., 0], axis=1)) / 4
        trust = moves / (moves + 4 + size**2)
        centre = self.centre + trust * (points.mean(axis=0) - self.centre)
        return _Proposal(centre, self.covariance + trust * (np.cov(points.T) - self.covariance))


def run_chains(
    log_density: LogDensity,
    peak: Array,
    covariance: Array,
    shape: Shape,
    rng: np.random.Generator,
    progress: bool,
) -> Array:
    """Sample from starts scattered about a peak."""
    chains, warmup, draws = shape
    proposal = _Proposal(peak, covariance)
    points = _scattered(log_density, peak, covariance, chains, rng)
    for _ in range(_WARMUP_ROUNDS):
        path = _walk(log_density, proposal, points, warmup // _WARMUP_ROUNDS, rng, progress)
        proposal, points = proposal.refitted(path[:, path.shape[1] // 3 :]), path[:, -1]
    return _walk(log_density, proposal, points, draws, rng, progress)


def _scattered(
    log_density: LogDensity, peak: Array, covariance: Array, count: int, rng: np.random.Generator
) -> Array:
    """Start wider than the posterior, so that chains which fail to meet are noticed."""
    offsets = 2 * rng.standard_normal((count, peak.size)) @ np.linalg.cholesky(covariance).T
    floor = log_density(peak[None])[0] - 20 - 4 * peak.size
    for _ in range(60):
        if not (hopeless := ~(log_density(peak + offsets) > floor)).any():
            break
        offsets[hopeless] /= 2
    return peak + offsets


def _walk(
    log_density: LogDensity,
    proposal: _Proposal,
    points: Array,
    steps: int,
    rng: np.random.Generator,
    progress: bool,
) -> Array:
    import emcee

    move = emcee.moves.MHMove(proposal)
    sampler = emcee.EnsembleSampler(*points.shape, log_density, moves=move, vectorize=True)
    seed = np.random.RandomState(rng.integers(2**32)).get_state()
    start = emcee.State(points.copy(), random_state=seed)
    states = sampler.sample(start, iterations=steps, store=False, skip_initial_state_check=True)
    path = [next(states).coords.copy() for _ in track(range(steps), "sampling", progress)]
    return np.stack(path, axis=1)
