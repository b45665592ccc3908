"""A threshold rule that depends on whether the number of servers is even."""


def by_parity(servers, i, j):
    """The midpoint if it is even, and a quarter of the way from the left server if it is odd."""
    return servers[i] + (servers[j] - servers[i]) / (4 if len(servers) % 2 else 2)
