"""The pairwise likelihood and its derivatives, in Fisher's coordinates φ.

φ holds log σ and ξ of each variable in turn, atanh ρ of each pair, and each threshold's normal
score. Its correlations need not form a valid matrix, but the likelihood is nearly quadratic in it.
A pair's terms depend on seven entries however many variables there are, so they are differentiated
in those alone. The sum is divided by d − 1, so that a complete row counts each margin once.
"""

from collections.abc import Iterator

import numpy as np

from evtlearn._core.arrays import Array, chunks
from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Derivatives
from evtlearn.multivariate.gaussian_tail.correlations import pair_indices, symmetric
from evtlearn.multivariate.gaussian_tail.likelihood import AllPairs, Pair


class PairSum:
    """Takes excesses as `likelihood` describes them."""

    def __init__(self, excesses: Array) -> None:
        self.dim = excesses.shape[1]
        i, j = pair_indices(self.dim)
        self.size, self.dependence_part = 3 * self.dim + i.size, slice(2 * self.dim, -self.dim)
        self.pairs = list(map(Pair.of, excesses.T[i], excesses.T[j]))
        self.all_pairs = AllPairs(excesses)
        entries = np.arange(self.size)
        margins = np.column_stack(self.margins(entries))
        self._places = np.column_stack([margins[i], margins[j], entries[self.dependence_part]])

    def margins(self, phi: Array) -> tuple[Array, Array, Array]:
        """Return log σ, ξ and the threshold's normal score, each with a column a variable."""
        end = 2 * self.dim
        return phi[..., 0:end:2], phi[..., 1:end:2], phi[..., -self.dim :]

    def loglik(self, phi: Array) -> Array:
        """Return the log-likelihood of each row of φ."""
        parts = (*self.margins(phi), symmetric(np.tanh(phi[:, self.dependence_part])))
        with np.errstate(all="ignore"):
            totals = [
                self.all_pairs.loglik(*(part[rows] for part in parts))
                for rows in chunks(len(phi), self.all_pairs.entries.size, 50_000)
            ]
        return np.concatenate(totals) / (self.dim - 1)

    def derivatives(self, phi: Array, weights: Array | None = None) -> Derivatives:
        """Return the value, gradient and Hessian by row of φ, with a weight for each data row."""
        counts = [pair.counts(weights) / (self.dim - 1) for pair in self.pairs]

        def totals(stencils: Array) -> Array:
            each = zip(self.pairs, stencils, counts, strict=True)
            # A resample may lack the largest value, which then does not bound the support.
            return np.array([pair.logliks(at)[:, n > 0] @ n[n > 0] for pair, at, n in each])

        with np.errstate(all="ignore"):
            local = [differences.derivatives(totals, row[self._places]) for row in phi]
            rows = [(values.sum(), *self._assemble(*slopes)) for values, *slopes in local]
        value, gradient, hessian = map(np.array, zip(*rows, strict=True))
        return np.where(np.isfinite(hessian).all(axis=(1, 2)), value, -np.inf), gradient, hessian

    def by_block(self, phi: Array, blocks: list[Array]) -> Iterator[tuple[Array, Array]]:
        """Yield the gradient and Hessian of each block of rows, at one φ."""
        each = list(map(_term_derivatives, self.pairs, phi[self._places]))
        starts = np.cumsum([0] + [len(terms) for terms in each[:-1]])
        table = np.concatenate(each) / (self.dim - 1)
        terms = np.column_stack([pair.term for pair in self.pairs]) + 1 + starts
        for rows in blocks:
            total = sum(table[terms[rows[part]]].sum(axis=0) for part in chunks(rows.size, 100))
            yield self._assemble(*np.split(total, [1], axis=1))

    def _assemble(self, gradients: Array, hessians: Array) -> tuple[Array, Array]:
        size, places = self.size, self._places
        cells = places[:, :, None] * size + places[:, None, :]
        hessian = np.bincount(cells.ravel(), hessians.ravel(), size**2).reshape(size, size)
        return np.bincount(places.ravel(), gradients.ravel(), size), hessian


def _term_derivatives(pair: Pair, local: Array) -> Array:
    """Stack each term's gradient on its Hessian, after zeros for a row with a missing value."""
    copies = np.broadcast_to(local, (pair.counts().size, local.size))
    _, gradient, hessian = differences.derivatives(lambda at: pair.logliks(at[0]).T, copies)
    return np.pad(np.hstack([gradient[:, None], hessian]), ((1, 0), (0, 0), (0, 0)))
