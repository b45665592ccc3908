"""Playing a saved strategy against one algorithm."""

from adversary.records.kinds.sequence import Result
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from adversary.witness.replay import replay
from solvers.algorithms.online import Algorithm, requests_of, serve
from solvers.model.numbers import format_number
from solvers.model.state import initial_state
from solvers.user.watchdog import output_suppressed


def play_strategy(strategy: Strategy, algorithm: Algorithm) -> Result:
    """Follow the tree by the algorithm's replies, and return the sequence that this gives."""
    state = initial_state(strategy.problem)
    node: Node | None = strategy.tree
    with algorithm.guard(None), output_suppressed():
        while node:
            state = serve(algorithm, state, node.request)
            _, server = state.history[-1]
            node = node.replies[server]
    played = {"strategy_ratio": format_number(strategy.ratio)}
    return replay(algorithm, strategy.problem, requests_of(state), played=played)
