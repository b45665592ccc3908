"""Who serves the requests: problems, online algorithms and the offline optimum."""
