"""A class with memory: after a trip one way, a trip the same way counts double."""


class Turning:
    def __init__(self):
        self.last_direction = 0

    def __call__(self, state, request):
        def price(j):
            trip = state.servers[j] - request
            return abs(trip) * (2 if trip * self.last_direction > 0 else 1)

        j = min(state.free, key=price)
        if state.servers[j] != request:
            self.last_direction = 1 if state.servers[j] > request else -1
        return j
