"""The hierarchical model's speed on the Front Range.

Usage: python benchmarks/hierarchical.py
"""

import time

from timing import finish, report

import evtlearn as evt


def speed():
    rain, sites = evt.datasets.load("front_range"), evt.datasets.sites("front_range")
    for name, space in ("map", None), ("climate", ["elevation", "summer_rain"]):
        began = time.process_time()
        fit = evt.spatial.fit_hierarchical(rain, sites, 0.55, space=space, rng=1, progress=False)
        levels = fit.return_level([25, 100])
        report(f"{name} space: fit and 112 levels", time.process_time() - began, "s", at_most=15)
        report(f"{name} space: worst R-hat", levels["rhat"].max(), at_most=1.05)
        report(f"{name} space: fewest effective draws", levels["ess"].min(), at_least=400)
    began = time.process_time()
    fit.plot_data("map", period=25, progress=False)
    report("a map of 1,600 points from 1,000 draws", time.process_time() - began, "s")


if __name__ == "__main__":
    speed()
    finish()
