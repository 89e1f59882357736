"""Cross-validation, written once for every method."""
