"""`game --randomised`: a distribution over sequences that no algorithm serves well."""
