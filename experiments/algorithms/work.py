def work(state, request, gamma=2):
    """The work function, as a user would write it. It reads the whole history."""
    requests = sorted([earlier for earlier, _ in state.history] + [request])
    used = [state.servers[j] for _, j in state.history]

    def price(j):
        slots = sorted([*used, state.servers[j]])
        matching = sum(abs(a - b) for a, b in zip(requests, slots, strict=True))
        return gamma * matching + state.distance(request, j)

    return min(state.free, key=price)
