"""A threshold rule as a table of the boundary between each pair of servers."""

from typing import NamedTuple

import numpy as np

from solvers.algorithms.threshold import ThresholdRule, pairs
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, inlined
from solvers.compiled.servers import Servers, free_at_or_after, free_at_or_before


class ThresholdTable(NamedTuple):
    # Indexed by two bits of `Servers.free_bits`. A request between these neighbouring free servers
    # goes left if it is at most last_left[left, right]. The sentinels' entries are infinite, so
    # that a request with a free server on one side only goes there.
    last_left: Floats
    # Whether the exact boundary goes left. If not, `last_left` holds the float just before it.
    ties_left: bool


def new_threshold_table(rule: ThresholdRule | None, frame: Frame) -> ThresholdTable:
    """The table is empty if there is no rule."""
    if rule is None:
        return ThresholdTable(np.zeros((0, 0)), True)
    k = len(rule.servers)
    boundaries = np.zeros((k, k))
    for left, right in pairs(k):
        boundaries[left, right] = frame.to_float(rule.boundary(left, right))
    if rule.ties == "right":
        boundaries = np.nextafter(boundaries, -np.inf)
    last_left = np.full((k + 2, k + 2), np.inf)
    last_left[0] = -np.inf
    # A request on a free server goes to that server, wherever the boundary is.
    just_before = np.nextafter(frame.servers, -np.inf)
    last_left[1:-1, 1:-1] = np.minimum(np.maximum(boundaries, frame.servers[:, None]), just_before)
    return ThresholdTable(last_left, rule.ties == "left")


@inlined
def threshold_choice(table: ThresholdTable, servers: Servers, request: float, passed: int) -> int:
    """The rule's server for a request that has `passed` servers at or left of it."""
    left = free_at_or_before(servers.free_bits, passed)
    right = free_at_or_after(servers.free_bits, passed + 1)
    return (left if request <= table.last_left[left, right] else right) - 1
