"""Regenerate the two tables of chapter 19 that are too slow to compute in the notebook.

Usage: python tools/build_front_range_tables.py    (about four minutes; needs the download)

They hold estimates only, and no rainfall. They are inside the package so that any copy of the
notebook can find them.
"""

from pathlib import Path

import pandas as pd

import evtlearn as evt

FOLDER = Path(__file__).resolve().parent.parent / "evtlearn" / "results"
THRESHOLD = 0.55
CLIMATE = ["elevation", "summer_rain"]
BY_REGION = "~ I(elevation > 2100)"

# The ten models of Cooley, Nychka and Naveau (2007), each with its DIC in Hannart's lectures.
MODELS = [
    ({"fields": ()}, 73597.2),
    ({}, 73482.9),
    ({"sigma": "~ summer_rain"}, 73482.4),
    ({"sigma": "~ elevation"}, 73478.5),
    ({"sigma": "~ elevation + summer_rain"}, 73478.6),
    ({"space": CLIMATE}, 73467.5),
    ({"space": CLIMATE, "sigma": "~ elevation"}, 73467.1),
    ({"space": CLIMATE, "xi": BY_REGION}, 73466.3),
    ({"space": CLIMATE, "sigma": "~ elevation", "xi": BY_REGION}, 73467.0),
    ({"space": CLIMATE, "fields": ("sigma", "xi", "rate")}, 73488.5),
]
CROSS_VALIDATED = (0, 1, 5)


def compared(rain, sites):
    for number, (options, published) in enumerate(MODELS):
        fit = evt.fit_hierarchical(
            rain, sites, THRESHOLD, draws=1000, rng=number, progress=False, **options
        )
        fields = options.get("fields", ["sigma"])
        xi = "a field" if "xi" in fields else "two regions" if "xi" in options else "common"
        yield {
            "model": number,
            "field in": "climate" if "space" in options else "map" if fields else "no field",
            "covariates": options.get("sigma", "~ none")[2:],
            "shape": xi,
            "p_D": round(fit.effective_parameters, 1),
            "DIC": round(fit.dic, 1),
            "published DIC": published,
        }


def left_out(rain, sites):
    for number in CROSS_VALIDATED:
        for seed, site in enumerate(sites.index):
            options = MODELS[number][0] | {"draws": 250, "warmup": 60, "rng": seed}
            # The hidden station had the same summers, so their common error cancels in this test.
            options["shared_storms"] = False
            fit = evt.fit_hierarchical(
                rain.drop(columns=site), sites, THRESHOLD, progress=False, **options
            )
            there = sites.loc[[site]]
            sigma = fit.site_parameter("sigma", newdata=there).iloc[0]
            xi = fit.params["xi"]
            # The station's own answer, given the shape that the other 55 found.
            own = evt.fit_gpd(rain[site], THRESHOLD, run=1, xi=xi, per_year=214)
            yield {
                "model": number,
                "site": site,
                **sigma.add_prefix("sigma_"),
                "own_sigma": own.params["sigma"],
                "own_stderr": own.stderr["sigma"],
                "level": fit.return_level(25, newdata=there)["estimate"].item(),
                "own_level": own.return_level(25)["estimate"].item(),
            }


if __name__ == "__main__":
    data = evt.datasets.load("front_range"), evt.datasets.sites("front_range")
    for name, rows in ("models", compared), ("left_out", left_out):
        table = pd.DataFrame(rows(*data)).round(4)
        table.to_csv(FOLDER / f"front_range_{name}.csv", index=False)
