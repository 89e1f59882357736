"""What linear, class and risk models have in common."""
