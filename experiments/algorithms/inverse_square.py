"""Randomised: a free neighbour, in inverse proportion to the square of its distance."""


def inverse_square(state, request):
    left = [j for j in state.free if state.servers[j] <= request][-1:]
    right = [j for j in state.free if state.servers[j] > request][:1]
    if not (left and right):
        return (left + right)[0]
    to_left, to_right = state.distance(request, left[0]), state.distance(request, right[0])
    return {left[0]: to_right * to_right, right[0]: to_left * to_left}
