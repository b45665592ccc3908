"""Greedy that dislikes sending requests the same way again and again. It uses `memory`."""


def balanced(state, request):
    drift = state.memory.get("drift", 0)
    j = min(state.free, key=lambda j: abs(4 * (state.servers[j] - request) + drift))
    state.memory["drift"] = drift + state.servers[j] - request
    return j
