"""The asymmetric logistic family in any number of dimensions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_count
from evtlearn.errors import DataError
from evtlearn.multivariate.higher.base import MultivariateFamily
from evtlearn.multivariate.higher.symmetric import MultiLogistic


@dataclass(frozen=True)
class MultiAsymmetricLogistic(MultivariateFamily):
    r"""Each set S of variables has logistic storms, which bring a share ψ of each one's extremes.

    .. math:: V(z) = \sum_S \Big\{\sum_{j \in S} (\psi_{j,S}/z_j)^{1/\alpha_S}\Big\}^{\alpha_S}

    Parameters
    ----------
    groups : dict
        Takes a set of two or more variables, numbered from 0, to its α and its ψ for each member.
        What is left of each variable's shares comes alone.
    dim : int

    References
    ----------
    Tawn (1990), *Biometrika* 77, 245–253.

    Examples
    --------
    >>> MultiAsymmetricLogistic({(0, 1): (0.5, [1, 1])}).extremal_coefficients().round(3).tolist()
    [1.414, 2.0, 2.0]
    """

    groups: Mapping[tuple[int, ...], tuple[float, Sequence[float]]]
    dim: int = 3

    def __post_init__(self) -> None:
        check_count("dim", self.dim, least=2)
        object.__setattr__(
            self, "groups", {k: (a, tuple(psi)) for k, (a, psi) in self.groups.items()}
        )
        for members, (alpha, psi) in self.groups.items():
            known = set(members) <= set(range(self.dim))
            one_each = len(set(members)) == len(psi) == len(members)
            if not (known and one_each) or min(psi) <= 0:
                raise DataError(
                    f"{members} must be different variables below {self.dim}, each with a psi > 0."
                )
            MultiLogistic(alpha, len(members))
        if (self._alone < -1e-12).any():
            raise DataError("The shares psi of a variable add up to more than 1.")

    @property
    def _shares(self) -> Array:
        """ψ, a row a set and a column a variable."""
        shares = np.zeros((len(self.groups), self.dim))
        for row, (members, (_, psi)) in zip(shares, self.groups.items(), strict=True):
            row[list(members)] = psi
        return shares

    @property
    def _alone(self) -> Array:
        return 1 - self._shares.sum(axis=0)

    @property
    def _parts(self) -> list[tuple[list[int], MultiLogistic, Array]]:
        return [
            (list(k), MultiLogistic(a, len(k)), np.array(psi))
            for k, (a, psi) in self.groups.items()
        ]

    def _exponent(self, z: Array) -> Array:
        shared = [part._exponent(z[..., members] / psi) for members, part, psi in self._parts]
        return (1 / z) @ self._alone + sum(shared)

    def _log_intensity(self, z: Array) -> Array:
        # Only storms that strike every variable have angles inside the simplex.
        total = np.full(z.shape[:-1], -np.inf)
        for members, part, psi in self._parts:
            if len(members) == self.dim:
                total = np.logaddexp(
                    total, part._log_intensity(z[..., members] / psi) - np.log(psi).sum()
                )
        return total

    def _storms(self, k: int, size: int, rng: np.random.Generator) -> Array:
        storms = np.tile(np.eye(self.dim)[k], (size, 1))
        source = np.searchsorted(np.cumsum(self._shares[:, k]), rng.random(size), side="right")
        for number, (members, part, psi) in enumerate(self._parts):
            if (rows := np.flatnonzero(source == number)).size:
                own = members.index(k)
                storms[rows[:, None], members] = part._storms(own, rows.size, rng) * psi / psi[own]
        return storms

    def _pair_coefficient(self, i: int, j: int) -> float:
        return float(self.V(np.where(np.isin(np.arange(self.dim), (i, j)), 1.0, np.inf)))
