"""Models of block maxima (Coles 2001, chapters 3 and 6). Each model's file opens with its formulas.

gev             the GEV's likelihood and return level, and `fit_gev`
rlargest        the likelihood of the r largest values, and `fit_rlargest`
gev_model       both of those as points for the engine
gev_many        a GEV for each of many series
pearson         Pearson III's likelihood and return level, and `fit_pearson3`
pearson_model   its moments and its search
flood_models    three log-Pearson III models of a trend, judged on later years
sample          the arguments that these fits share

The distribution functions are in `evtlearn.distributions`; delta-method and profile intervals and
the deviance test in `evtlearn.inference`; probability and quantile plots in `results.diagnostics`.
"""
