"""The game with the space cut into cells. An automaton treats all requests in a cell alike.

A segment is a gap of the line, which is cut into equal cells, or one point of a finite metric,
which is a single cell. The gain of a request is what it adds to ALG - c * OPT. That of a cell is
the most over the cell, and it is linear in the cell's number m within its segment:

    base - fall * m    if the optimum's server lies to the left (and always in a finite metric),
    base + rise * m    otherwise.
"""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.game.deterministic.grid_game import all_free_servers
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints, inlined, kernel
from solvers.compiled.loads import Loads, all_loads, neighbours
from solvers.model.problem import Problem


class Segments(NamedTuple):
    """The cells and their gains. The first index of each array is the segment."""

    cell_counts: Ints
    # The first server that lies to the right of the segment.
    first_right: Ints
    # base[segment, server, optimum's server], and fall and rise by [segment, server].
    base: Floats
    left_slope: Floats
    right_slope: Floats


class CellGame(NamedTuple):
    segments: Segments
    # A load gives each server's number of requests. A level is the loads with the same total.
    loads: Loads
    # load_before[load, server]: the load with one request fewer at that server, or -1.
    load_before: Ints
    # replies[load, segment]: the servers worth trying, padded with -1.
    replies: Ints
    server_distances: Floats
    # By pair of the algorithm's and the optimum's loads, bounds on the gain still to come. Lower:
    # the adversary requests the optimum's own servers, and the algorithm knows which they are.
    future_gain_lower: Floats
    # Upper: the adversary picks the replies too.
    future_gain_upper: Floats
    # Sums of gains that differ by less than this count as equal.
    tolerance: float

    @property
    def widest_level(self) -> int:
        return int(np.diff(self.loads.first).max())


def build_cell_game(problem: Problem, c: float, cells_per_gap: int) -> CellGame:
    frame, loads = Frame(problem), all_loads(problem.capacities)
    if problem.on_line:
        segments = _gaps_of_line(frame.servers, c, cells_per_gap)
        replies = -np.sort(-neighbours(problem.capacities)[:, 1 : problem.k])
        server_distances = np.abs(frame.servers[:, None] - frame.servers)
    else:
        servers = frame.servers.astype(int)
        segments = _points_of_metric(frame.distances[:, servers], c)
        replies = all_free_servers(loads, len(frame.distances))
        server_distances = frame.distances[np.ix_(servers, servers)]
    load_before = np.full_like(loads.after, -1)
    earlier, server = np.nonzero(loads.after >= 0)
    load_before[loads.after[earlier, server], server] = earlier
    # Every array is contiguous, so that all games share one compiled form of each kernel.
    game = CellGame(
        segments=Segments._make(map(np.ascontiguousarray, segments)),
        loads=loads,
        load_before=load_before,
        replies=np.ascontiguousarray(replies),
        server_distances=np.ascontiguousarray(server_distances),
        future_gain_lower=np.zeros(loads.pairs),
        future_gain_upper=np.zeros(loads.pairs),
        tolerance=1e-13 * c * float(server_distances.max()) * problem.total_capacity,
    )
    _fill_bounds(game)
    return game


def _gaps_of_line(servers: Floats, c: float, cells_per_gap: int) -> Segments:
    k = len(servers)
    first_right, widths = np.arange(1, k), (np.diff(servers) / cells_per_gap)[:, None]
    is_left = np.arange(k) < first_right[:, None]
    # The gain is largest at the end of a cell that is nearer to the optimum's server.
    worst_request = (servers[:-1, None] + np.where(is_left, 0, widths))[:, None, :]
    base = np.abs(worst_request - servers[:, None]) - c * np.abs(worst_request - servers)
    online_slope = np.where(is_left, 1, -1)
    left_slope, right_slope = (c - online_slope) * widths, (c + online_slope) * widths
    return Segments(np.full(k - 1, cells_per_gap), first_right, base, left_slope, right_slope)


def _points_of_metric(distances: Floats, c: float) -> Segments:
    """From distances[point, server]."""
    points, k = distances.shape
    base, flat = distances[:, :, None] - c * distances[:, None, :], np.zeros((points, k))
    return Segments(np.full(points, 1), np.full(points, k), base, flat, flat)


@inlined
def is_reply(game: CellGame, load: int, segment: int, server: int) -> bool:
    found = False
    for reply in game.replies[load, segment]:
        found |= reply == server
    return found


@inlined
def largest_gain(
    segments: Segments, segment: int, server: int, opt_server: int, low: int, high: int
) -> float:
    """The largest gain over the cells from `low` to `high`, inclusive."""
    base = segments.base[segment, server, opt_server]
    if opt_server < segments.first_right[segment]:
        return float(base - segments.left_slope[segment, server] * low)
    return float(base + segments.right_slope[segment, server] * high)


@kernel
def _fill_bounds(game: CellGame) -> None:
    """Fill both bounds on the future gain, backwards from the full loads, where they are 0."""
    first, after = game.loads.first, game.loads.after
    for level in range(len(first) - 3, -1, -1):
        for load in range(first[level], first[level + 1]):
            for opt_load in range(first[level], first[level + 1]):
                future_gain_lower = future_gain_upper = -math.inf
                for opt_server in range(after.shape[1]):
                    opt_after = after[opt_load, opt_server]
                    if opt_after >= 0:
                        future_gain_lower = max(
                            future_gain_lower, _informed_value(game, load, opt_server, opt_after)
                        )
                        future_gain_upper = max(
                            future_gain_upper, _any_reply_value(game, load, opt_server, opt_after)
                        )
                pair = game.loads.row[load] + opt_load
                game.future_gain_lower[pair], game.future_gain_upper[pair] = (
                    future_gain_lower,
                    future_gain_upper,
                )


@inlined
def _informed_value(game: CellGame, load: int, opt_server: int, opt_after: int) -> float:
    """The lower bound, if the next request lies on `opt_server` and gives the load `opt_after`."""
    least = math.inf
    for server, next_load in enumerate(game.loads.after[load]):
        if next_load >= 0:
            rest = game.future_gain_lower[game.loads.row[next_load] + opt_after]
            least = min(least, game.server_distances[server, opt_server] + rest)
    return least


@inlined
def _any_reply_value(game: CellGame, load: int, opt_server: int, opt_after: int) -> float:
    """The upper bound, if the optimum next uses `opt_server`, which gives the load `opt_after`."""
    most = -math.inf
    for segment, cell_count in enumerate(game.segments.cell_counts):
        for server in game.replies[load, segment]:
            if server >= 0:
                rest = game.future_gain_upper[
                    game.loads.row[game.loads.after[load, server]] + opt_after
                ]
                gain = largest_gain(game.segments, segment, server, opt_server, 0, cell_count - 1)
                most = max(most, gain + rest)
    return most
