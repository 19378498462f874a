"""The fast engine that all the models share: one weighted likelihood, its solver, and batches."""
