"""What `game` returns: a strategy, which can be saved and played against any algorithm."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from adversary.game.tree import Node, read_tree, tree_fields
from adversary.inputs.algorithms import AlgorithmSpec, resolve
from adversary.records import fields
from adversary.records.files import write_record
from adversary.records.result import Result
from solvers.exact import Ratio, brief, format_number
from solvers.online import requests_of, serve
from solvers.problem import Problem
from solvers.state import opening_state
from solvers.user.watchdog import silenced


@dataclass(frozen=True, repr=False)
class Strategy:
    problem: Problem
    # No deterministic algorithm has a competitive ratio below this.
    ratio: Ratio
    tree: Node
    stopped: str = ""

    @property
    def record(self) -> dict[str, Any]:
        return {
            "format": fields.FORMAT,
            "kind": "strategy",
            **fields.problem_fields(self.problem),
            "ratio": format_number(self.ratio),
            "strategy": tree_fields(self.tree),
        }

    def save(self, path: str | PathLike[str]) -> None:
        write_record(Path(path), self.record)

    def play(self, algorithm: AlgorithmSpec) -> Result:
        """The sequence that this strategy gives against one algorithm."""
        from adversary.certify.replay import replay

        opponent = resolve(algorithm, self.problem)
        state = opening_state(self.problem)
        node: Node | None = self.tree
        with opponent.guard(None), silenced():
            while node:
                state = serve(opponent, state, node.request)
                node = node.replies[state.history[-1][1]]
        played = {"strategy_ratio": format_number(self.ratio)}
        return replay(opponent, self.problem, requests_of(state), played=played)

    def __repr__(self) -> str:
        return f"<Strategy: k={self.problem.k}, forces {brief(self.ratio)}>"


def strategy_of(record: fields.Record) -> Strategy:
    """Read back a strategy record that the checker has passed."""
    problem = fields.read_problem(record)
    return Strategy(problem, fields.ratio_field(record), read_tree(record["strategy"], problem))
