"""Threshold rules: each gives the boundary between the free servers i < j."""


def one_third(servers, i, j):
    """MPFS: the boundary never moves left when either server moves right."""
    return servers[i] + (servers[j] - servers[i]) / 3


def wary_of_long_trips(servers, i, j):
    """Not MPFS: the farther off the right server, the nearer the boundary is to the left one."""
    return servers[i] + (servers[i + 1] - servers[i]) / (j - i + 1)


def just_short_of_right(servers, i, j):
    """MPFS: a request goes left unless it is within a quarter of the last gap of server j."""
    return servers[j] - (servers[j] - servers[j - 1]) / 4
