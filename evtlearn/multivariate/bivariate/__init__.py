"""The three likelihoods of a pair: of maxima, of censored exceedances, and of angles."""
