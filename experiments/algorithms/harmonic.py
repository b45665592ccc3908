def harmonic(state, request):
    """A free neighbour, in inverse proportion to its distance. The built-in does the same."""
    left = [j for j in state.free if state.servers[j] <= request][-1:]
    right = [j for j in state.free if state.servers[j] > request][:1]
    if not (left and right):
        return (left + right)[0]
    return {left[0]: state.distance(request, right[0]), right[0]: state.distance(request, left[0])}
