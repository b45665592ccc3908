"""Greedy, except that a request in the middle half of a gap goes to the side with more room."""


def roomier_side(state, request):
    left = [j for j in state.free if state.servers[j] <= request]
    right = [j for j in state.free if state.servers[j] > request]
    if not (left and right):
        return left[-1] if left else right[0]
    to_left, to_right = state.distance(request, left[-1]), state.distance(request, right[0])
    if len(left) != len(right) and to_left <= 3 * to_right and to_right <= 3 * to_left:
        return left[-1] if len(left) > len(right) else right[0]
    return left[-1] if to_left <= to_right else right[0]
