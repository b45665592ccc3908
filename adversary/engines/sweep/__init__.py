"""`sweep`: a formula in k for an algorithm's ratio, and a construction that attains it."""
