"""Draw arrays and labels. Nothing here knows a method."""
