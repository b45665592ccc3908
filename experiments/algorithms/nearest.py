"""Greedy, as anyone would write it. Ties go to the left."""


def nearest(state, request):
    return min(state.free, key=lambda j: abs(request - state.servers[j]))
