"""Models of block maxima, a file each: the GEV, the r largest values, and Pearson III."""
