"""Records for people: explanations, figures and the HTML report."""
