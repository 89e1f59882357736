"""Array types, errors, argument checks, labels and the base of every result."""
