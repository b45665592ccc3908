"""One folder for each command that computes. No engine imports the paper or the saved results."""
