"""A blocked sampler for one layer, which moves all chains at once.

Changing a field's variance with the field held still mixes badly, so the two move together
(Knorr-Held and Rue 2002, *Scandinavian Journal of Statistics* 29, 597–614). The state is θ and z,
the coefficients and fields whitened by their Gaussian approximation given θ. Where that is good, z
is nearly independent of θ, which then moves as if the rest were integrated out. z moves by
elliptical slice sampling (Murray, Adams and MacKay 2010, *AISTATS*), whose steps shorten by
themselves where it is poor. Every move is judged by the exact posterior.
"""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.progress import track
from evtlearn.spatial.hierarchical.layer import Layer

_TUNING_AT = (0.25, 0.5, 1.0)  # as shares of the warm-up
_FREEDOM = 5  # of Student's t, whose heavy tails keep an independence proposal from sticking
_MOST_SLICES = 8
_FARTHEST = 12


def sample(
    layer: Layer, chains: int, draws: int, warmup: int, rng: np.random.Generator, progress: bool
) -> tuple[Array, ...]:
    """Return θ, v and η with a row a draw, chain after chain."""
    state = _Chains(layer, chains, rng)
    tunings = {int(share * warmup) for share in _TUNING_AT}
    visited: list[Array] = []
    kept = []
    label = " and ".join(surface.design.name for surface in layer.surfaces)
    for step in track(range(warmup + draws), f"sampling {label}", progress):
        if step in tunings:
            state.tune(np.concatenate(visited[step // 3 :]))
        state.sweep()
        if step < warmup:
            visited.append(state.theta.copy())
        else:
            v = state.gaussian.normals(state.z)
            kept.append((state.theta.copy(), v, layer.eta(state.gaussian.loadings, v)))
    return tuple(np.concatenate(np.stack(each, axis=1)) for each in zip(*kept, strict=True))


class _Chains:
    """The chains' current state, with a row a chain."""

    def __init__(self, layer: Layer, chains: int, rng: np.random.Generator) -> None:
        """Start θ from its prior, and v twice as widely as its posterior."""
        self.layer, self.rng, self.slices = layer, rng, 2
        self.turns: list[Array] = []
        self.centre, spread = layer.hyper_prior
        self.scale = np.diag(np.minimum(spread, 0.5))
        mode, self.quadratic = layer.mode(self.centre)
        away = np.minimum(spread, 2) * rng.standard_normal((chains, spread.size))
        z, spread = 2 * rng.standard_normal((chains, mode.size)), np.ones((chains, 1))
        while True:
            self.theta = self.centre + spread * away
            self.gaussian = layer.approximate(self.theta, self.quadratic)
            self._place(mode + spread * (self.gaussian.normals(z) - mode))
            if np.isfinite(self.height).all():
                return
            spread[np.isinf(self.height)] /= 2

    def tune(self, visited: Array) -> None:
        """Fit the proposals, and the approximation, to where the chains have been."""
        # A slice step forgets a share 1 − cos(angle) of z, which averages 1 on a true Gaussian.
        forgotten = 1 - np.cos(self.turns).mean()
        self.slices, self.turns = round(1.5 / max(forgotten, 1.5 / _MOST_SLICES)), []
        if not self.theta.size:
            return
        self.centre = visited.mean(axis=0)
        # The old scale, shrunk, keeps the new one from collapsing if no move was accepted.
        self.scale = np.linalg.cholesky(np.cov(visited.T) + 0.05 * self.scale @ self.scale.T)
        v = self.gaussian.normals(self.z)
        self.quadratic = self.layer.mode(self.centre)[1]
        self.gaussian = self.layer.approximate(self.theta, self.quadratic)
        self._place(v)

    def sweep(self) -> None:
        """Move θ by a random walk and by an independent Student t proposal, and then z."""
        chains, size = self.theta.shape
        if size:
            walk, normal = self.rng.standard_normal((2, chains, size)) @ self.scale.T
            self._metropolis(self.theta + 2 / np.sqrt(size) * walk, np.zeros(chains))
            t_factor = np.sqrt(_FREEDOM / self.rng.chisquare(_FREEDOM, (chains, 1)))
            target = self.centre + t_factor * normal
            self._metropolis(
                target, self._proposal_density(self.theta) - self._proposal_density(target)
            )
        self.turns += [self._slice() for _ in range(self.slices)]

    def _place(self, v: Array) -> None:
        self.z = self.gaussian.whiten(v)
        self.height = self.layer.log_density(self.gaussian.loadings, v)

    def _proposal_density(self, theta: Array) -> Array:
        squares = (np.linalg.solve(self.scale, (theta - self.centre).T) ** 2).sum(axis=0)
        return -(_FREEDOM + theta.shape[1]) / 2 * np.log1p(squares / _FREEDOM)

    def _metropolis(self, theta: Array, log_ratio: Array) -> None:
        mean = self.layer.hyper_prior[0]
        # A jump of a factor e¹² from the prior median could overflow the matrices: refuse it.
        absurd = (np.abs(theta - mean) > _FARTHEST).any(axis=1)
        theta = np.where(absurd[:, None], self.theta, theta)
        gaussian = self.layer.approximate(theta, self.quadratic)
        height = self.layer.log_density(gaussian.loadings, gaussian.normals(self.z))
        gain = height + gaussian.log_volume + self.layer.log_prior(theta) + log_ratio
        gain -= self.height + self.gaussian.log_volume + self.layer.log_prior(self.theta)
        moves = gain > -self.rng.exponential(size=len(theta))
        current = self.theta, self.height, *self.gaussian
        for old, new in zip(current, (theta, height, *gaussian), strict=True):
            old[moves] = new[moves]

    def _slice(self) -> Array:
        """Move z round an ellipse, and return the angles."""
        start, other = self.z.copy(), self.rng.standard_normal(self.z.shape)
        # The ellipse accounts for a standard normal density of z, so the slice is of what remains.
        floor = self.height + 0.5 * (start**2).sum(axis=1) - self.rng.exponential(size=len(start))
        angle = self.rng.uniform(0, 2 * np.pi, len(start))
        low, high, waiting = angle - 2 * np.pi, angle, np.ones(len(start), bool)
        while waiting.any():
            z = start * np.cos(angle)[:, None] + other * np.sin(angle)[:, None]
            height = self.layer.log_density(self.gaussian.loadings, self.gaussian.normals(z))
            moves = waiting & (height + 0.5 * (z**2).sum(axis=1) > floor)
            self.z[moves], self.height[moves] = z[moves], height[moves]
            waiting &= ~moves & (high - low > 1e-12)
            low, high = np.where(angle < 0, angle, low), np.where(angle < 0, high, angle)
            angle = np.where(waiting, low + (high - low) * self.rng.random(len(start)), angle)
        return angle
