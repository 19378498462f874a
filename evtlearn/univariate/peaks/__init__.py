"""Models of exceedances (Coles 2001, chapters 4 to 7). Each model's file opens with its formulas.

gpd                    the GPD's likelihood and return level, and `fit_gpd`
gpd_model              the excesses as points for the engine, and the likelihood of their rate
gpd_many               a GPD for each of many series
point_process          the Poisson process's intensity and likelihood, and `fit_point_process`
point_process_model    events and thresholds as points for the engine
extended_gpd           the extended GPD's likelihood and return level, and `fit_extended_gpd`
extended_gpd_model     its censoring, its mixture and its search
extended_gpd_moments   its probability-weighted moments
extremal_index         the runs and intervals estimators
extremal_index_limits  their standard errors and limits
sample                 the arguments that the fits share

The mean excess and the modified scale are in `thresholds.scans`, and declustering is in
`evtlearn.series.exceedances`.
"""
