"""What every method shares: input checks, labels, folds, tasks and results."""
