"""Check the arguments of the hierarchical model, and sample its two layers."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Seed
from evtlearn._core.checks import as_floats, check_choice, check_count
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError
from evtlearn.inference.bayes.chains import convergence_notes
from evtlearn.inference.formulas.design import Design, make_design
from evtlearn.inputs.sites import network_of
from evtlearn.series.exceedances import as_stored
from evtlearn.spatial.hierarchical.layer import Layer
from evtlearn.spatial.hierarchical.likelihoods import Counts, Excesses
from evtlearn.spatial.hierarchical.priors import amended, default_prior
from evtlearn.spatial.hierarchical.records import Blocks, observed_years, site_excesses
from evtlearn.spatial.hierarchical.result import HierarchicalFit
from evtlearn.spatial.hierarchical.sampler import sample
from evtlearn.spatial.hierarchical.sharing import allow_for_sharing
from evtlearn.spatial.hierarchical.space import Space, as_points
from evtlearn.spatial.hierarchical.surface import Surface, SurfaceDraws

_MOST_SITES = 1000  # 400 take three minutes, and the time grows nearly as their cube


def fit_hierarchical(
    data: Data,
    coords: Data,
    threshold: float,
    *,
    sigma: str = "~ 1",
    xi: str | float = "~ 1",
    rate: str = "~ 1",
    fields: Sequence[str] = ("sigma", "rate"),
    space: Sequence[str] | None = None,
    run: int | str | None = 1,
    per_year: float | None = None,
    prior: Mapping[str, tuple[float, float]] | None = None,
    chains: int = 4,
    draws: int = 500,
    warmup: int = 150,
    rng: Seed = None,
    progress: bool = True,
    lower: bool = False,
    shared_storms: bool = True,
) -> HierarchicalFit:
    """Fit a GPD whose parameters vary smoothly over a network of sites.

    At site i, clusters above the threshold arrive at a Poisson rate of λᵢ a year, and their peaks
    pass it by GPD(σᵢ, ξᵢ) amounts. Each of log σ, ξ and log λ is a regression on covariates, plus,
    if it is among `fields`, a Gaussian process with covariance sd² exp(−distance/range).

    The likelihood takes the sites as independent, though one storm may reach many. So the draws are
    then stretched about their mean, to the errors that the variation between years implies (Shaby
    2014). That widens the intervals of what the sites have in common, and not of their differences.
    With under 12 years, parts of years are compared, which misses whole years being wet or dry.

    Parameters
    ----------
    data : DataFrame, dict of Series, DataArray or array
        A column a site, with NaN for gaps. A site may have few exceedances, or none.
    coords : DataFrame or array
        A row a site, with ``lon`` and ``lat`` or ``x`` and ``y``, and any covariates. Rows are
        matched to the data by the sites' names, in the index or a column, or else taken in order.
    threshold : float
        One for all sites.
    sigma, xi, rate : str
        Formulas in the columns of `coords`, for log σ, ξ and log λ. A number fixes ξ.
    fields : list of {"sigma", "xi", "rate"}
        The parameters that have a Gaussian process. With none, and no formulas, sites are pooled.
        A field can have up to 1,000 sites.
    space : list of str
        Columns of `coords` in which to measure distance, each divided by its standard deviation.
        By default distance is on the map, as in `distances`.
    run : int, str or None
        As in `decluster`. None keeps every exceedance.
    per_year : float
        The rows in a year, needed without a time index. With one, a part of the calendar that no
        site ever observes is out of season, and a season counts as a year.
    prior : dict
        Pairs (median, spread) to replace the defaults below. The spread is the standard deviation
        of a normal prior on ξ, or on the log of anything else. With a formula, the prior is that
        of the average over the sites, and the effect of one standard deviation of each
        (orthogonalised) covariate has the same spread about zero.

        ======================= ============================================ ======
        name                    median                                       spread
        ======================= ============================================ ======
        ``sigma``               the mean excess of all sites                 2
        ``xi``                  0                                            0.5
        ``rate``                the yearly rate of all sites                 2
        ``sigma:field_sd``      0.2; for ``xi`` 0.05, and for ``rate`` 0.3   1
        ``sigma:field_range``   the median distance; likewise for the others 1
        ======================= ============================================ ======
    chains, draws, warmup : int
        The number of chains, and the steps that each keeps and first discards.
    rng : int or Generator, optional
        The seed, or the source of random numbers.
    progress : bool
        Show a progress bar.
    lower : bool
        Model the values below the threshold. It and the levels stay in the data's units.
    shared_storms : bool
        Make that adjustment if the sites' years agree by more than chance; ``notes`` says whether
        they did. It leaves DIC, and the fields' deviations and ranges, as they were. Use False if
        the rows are undated and a row is not the same time at every site.

    Returns
    -------
    HierarchicalFit
        The posterior draws, which give return levels at the sites and between them.

    See Also
    --------
    fit_gpd : Fit one site alone.
    fit_max_stable : Model the dependence between sites.

    References
    ----------
    Cooley, Nychka and Naveau (2007), *Journal of the American Statistical Association* 102,
    824–840. They count clusters as binomial, which is nearly Poisson for a high threshold.

    Shaby (2014), *Journal of Computational and Graphical Statistics* 23, 853–876.

    Examples
    --------
    Exponential values whose scale doubles from west to east, where the true 50-year level is 17.0:

    >>> sites = pd.DataFrame({"x": np.linspace(0, 100, 6), "y": 0.0})
    >>> rain = np.random.default_rng(1).exponential(np.linspace(1, 2, 6), (4000, 6))
    >>> fit = fit_hierarchical(rain, sites, 3.0, per_year=100, draws=400, rng=1, progress=False)
    >>> east = fit.return_level(50, newdata={"x": 100, "y": 0}).iloc[0]
    >>> bool(east["lower"] < 17.0 < east["upper"])
    True
    """
    for name, count, least in (("chains", chains, 1), ("draws", draws, 10), ("warmup", warmup, 20)):
        check_count(name, count, least)
    if np.ndim(per_year):  # type: ignore[arg-type]
        raise DataError("per_year must be one number: the sites share their rows.")
    table, sites, types, named_sites = network_of(data, as_points(coords, "coords"))
    if (
        not named_sites
        and sites.index.is_unique
        and not sites.index.equals(pd.RangeIndex(len(sites)))
    ):
        table = table.set_axis(sites.index, axis=1)
    sites = sites.set_axis(table.columns)
    fields = [fields] if isinstance(fields, str) else list(fields or ())
    if fields:
        remedy = "Fit one region at a time, or use formulas alone, with fields=()."
        check_size(len(sites), _MOST_SITES, "sites in a Gaussian field", remedy)
    where = Space.of(sites, space)
    designs = _designs({"sigma": sigma, "xi": xi, "rate": rate}, fields, sites)

    limits = _thresholds(threshold, types)
    peaks, rows = site_excesses(table, limits, run, lower)
    excesses = Excesses.of(peaks)
    counts = Counts(excesses.counts, observed_years(table, limits, per_year, run, lower))
    mean_excess = float(np.average(excesses.values, weights=excesses.weights))
    overall_rate = float(counts.counts.sum() / counts.years.sum())
    priors = amended(default_prior(mean_excess, overall_rate, fields, where.between), prior)
    surfaces = tuple(Surface(each, each.name in fields, priors, where.between) for each in designs)

    generator, found = np.random.default_rng(rng), []
    # The sizes and the counts share no parameter, so their posteriors are independent.
    layers = Layer(excesses, surfaces[:2]), Layer(counts, surfaces[2:])
    for layer in layers:
        theta, v, eta = sample(layer, chains, draws, warmup, generator, progress)
        found += layer.draws(theta, v, eta, generator)
    adjusted: Sequence[SurfaceDraws] = found
    sharing = "The intervals take the sites as independent."
    if shared_storms and len(sites) > 1:
        blocks = Blocks.of(table, rows, per_year)
        adjusted, sharing = allow_for_sharing(layers, found, peaks, blocks)

    named = {name: values for each in adjusted for name, values in each.named().items()}
    at_sites = [f"{design.name} at {site}" for design in designs for site in sites.index]
    monitored = np.column_stack([*named.values(), *(each.values for each in adjusted)])
    monitored = monitored.reshape(chains, draws, -1)
    said = (
        f"{counts.counts.sum():.0f} {'exceedances' if run is None else 'cluster peaks'} in "
        f"{counts.years.sum():.4g} observed years at {len(sites)} sites; "
        f"{table.isna().to_numpy().sum()} missing values were left out."
    )
    return HierarchicalFit(
        _chains=monitored[..., : len(named)].copy(),
        _names=tuple(named),
        _title=f"Hierarchical GPD {'below' if lower else 'above'} {float(threshold):g}",
        notes=(said, sharing, *convergence_notes(monitored, [*named, *at_sites])),
        threshold=float(threshold),
        _sign=-1.0 if lower else 1.0,
        _surfaces=tuple(adjusted),
        _sampled=(found[0].values, found[1].values),
        _space=where,
        _excesses=excesses,
        _years=counts.years,
    )


def _designs(
    formulas: Mapping[str, str | float], fields: list[str], sites: pd.DataFrame
) -> list[Design]:
    for name in fields:
        check_choice("fields", name, list(formulas))
    designs = [make_design(name, formula, sites) for name, formula in formulas.items()]
    for design in designs:
        if design.fixed is not None and (design.name != "xi" or "xi" in fields):
            raise DataError(
                f"{design.name} cannot be fixed: only xi can, when it is not among fields=. "
                "Give a formula, with a narrow prior= if you know the value."
            )
    return designs


def _thresholds(threshold: float, types: list[type]) -> Array:
    """Return the threshold as each site's column would store it."""
    limit = as_floats(threshold, "the threshold")
    if limit.ndim or not np.isfinite(limit):
        raise DataError(
            "The threshold must be one finite number, so that it also holds between the sites."
        )
    return np.array([as_stored(limit, kind) for kind in types])
