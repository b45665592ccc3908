"""The problem itself: exact numbers, spaces, servers, what an algorithm sees, and the optimum."""
