"""Models of exceedances, a file each: the GPD, the point process, the extended GPD, clusters."""
