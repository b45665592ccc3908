"""Users' algorithms that test what can be followed when the space is unknown."""

import math


def nearest(state, request):
    return min(state.free, key=lambda j: state.distance(request, j))


def weighted(state, request):
    return min(state.free, key=lambda j: state.distance(request, j) * (1 + j))


def weighted_when_far(state, request):
    is_far = state.distance(request, nearest(state, request)) > 1000
    return (weighted if is_far else nearest)(state, request)


def weighted_on_a_repeat(state, request):
    if state.history and state.history[-1][0] == request and request not in state.servers:
        return min(state.free, key=lambda j: state.distance(request, j) * (1 + 5 * j))
    return nearest(state, request)


def farthest_on_one_tie(state, request):
    if state.distance(request, 0) == 7 * state.distance(request, 1):
        return max(state.free, key=lambda j: state.distance(request, j))
    return nearest(state, request)


def by_roots(state, request):
    return min(state.free, key=lambda j: math.sqrt(state.distance(request, j)))


def by_position(state, request):
    return min(state.free, key=lambda j: abs(request - state.servers[j]))


def by_order(state, request):
    return next((j for j in state.free if state.servers[j] >= request), state.free[-1])


def by_name(state, request):
    return min(state.free, key=lambda j: (state.distance(request, j), state.servers[j]))


def by_point_count(state, request):
    return state.free[0] if len(state.space.names) > 50 else nearest(state, request)


def by_type(state, request):
    return nearest(state, request) if isinstance(request, str) else state.free[0]


def by_identity(state, request):
    return state.free[-1] if request is state.servers[0] else nearest(state, request)


_GAPS = {}


def precomputing(state, request):
    _GAPS.setdefault(0, state.space.distance(state.servers[0], state.servers[1]))
    return nearest(state, request)


def third(servers, i, j):
    return servers[i] + (servers[j] - servers[i]) / 3
