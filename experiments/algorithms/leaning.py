def leaning(state, request, lean=0, shift=0):
    """IDAS, with boundaries that move against the last request that cost something.

    The small priced automata act like this: after a request has been sent to the right, the next
    doubtful one goes left. `shift` draws every boundary towards the middle of its two servers.
    """
    servers = state.servers
    left = [j for j in state.free if servers[j] <= request][-1:]
    right = [j for j in state.free if servers[j] > request][:1]
    chosen = (left + right)[0]
    if left and right and request != servers[chosen]:
        x, y, a, b = servers[left[0]], servers[right[0]], servers[0], servers[-1]
        boundary = (b * y - a * x) / (b - a + y - x)
        boundary += shift * ((x + y) / 2 - boundary) + lean * state.memory.get("side", 0) * (y - x)
        chosen = left[0] if request <= boundary else right[0]
    if request != servers[chosen]:
        state.memory["side"] = 1 if servers[chosen] > request else -1
    return chosen
