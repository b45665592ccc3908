"""The two ends so far, which the threads share."""

import math
import threading
import time
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Protocol

from adversary.clock import Clock, Progress
from adversary.records.claims import Claim
from adversary.records.kinds.automaton import AutomatonRecord
from adversary.records.tree import Node
from solvers.compiled.outcomes import UNFINISHED, WON
from solvers.model.numbers import Ratio, decimal_above, decimal_below
from solvers.model.problem import Problem

# On a line the best ratio is often irrational, so this near counts as closed.
CLOSED = Fraction(1, 10**5)
# A call of a kernel frees the other thread, but each return has to wait for it.
_SECONDS_PER_CALL = 0.03


class Contender(Protocol):
    """A search for an automaton of ratio c."""

    c: Fraction
    outcome: int

    def advance(self, steps: int) -> None: ...

    def finishing_seconds(self, searched: float) -> float: ...

    def record(self, clock: Clock, lower: Fraction) -> AutomatonRecord: ...


@dataclass
class Bracket:
    # The problem of the lower end.
    problem: Problem
    claim: Claim | None
    clock: Clock
    progress: Progress
    lower: Fraction = Fraction(1)
    tree: Node | None = None
    winner: Contender | None = None
    # The time that the winner still needs.
    reserved: float = 0.0
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def upper(self) -> Ratio:
        return self.winner.c if self.winner else math.inf

    @property
    def claim_target(self) -> Fraction | None:
        """The ratio of an automaton that would prove the claim, while there can still be one."""
        if self.claim is None or self.claim.proof_target < self.lower:
            return None
        return self.claim.proof_target

    @property
    def settled(self) -> str:
        """Why there is nothing left to do, or ""."""
        if self.claim is not None and self.claim.is_refuted_by(self.lower):
            return "a strategy exceeded the claim"
        if self.claim is not None and self.claim.is_proved_by(self.upper):
            return "an automaton met the claim"
        if self.upper <= self.lower:
            return "the two ends meet"
        if self.claim is None and self.problem.on_line and self.upper <= self.lower * (1 + CLOSED):
            return f"the two ends are within {float(CLOSED):.3%}"
        return ""

    @property
    def is_over(self) -> bool:
        """There is always an automaton to show, however short the time."""
        out_of_time = self.clock.expired or self.clock.seconds_left < self.reserved
        return self.winner is not None and (out_of_time or bool(self.settled))

    def raise_lower(self, ratio: Ratio, tree: Node | None) -> None:
        with self._lock:
            if tree and ratio > self.lower:
                self.lower, self.tree = Fraction(ratio), tree
                self._show()

    def run(self, attempt: Contender, patience: float) -> float:
        """Search while the attempt could still help, and say how long that took."""
        start, steps, spent = time.monotonic(), 20, 0.0
        while attempt.outcome == UNFINISHED:
            late = self.winner and attempt.finishing_seconds(spent) > self.clock.seconds_left
            if spent > patience or late or attempt.c >= self.upper or self.is_over:
                return spent
            before = time.monotonic()
            attempt.advance(steps)
            now = time.monotonic()
            steps = steps * 2 if now - before < _SECONDS_PER_CALL else max(steps * 2 // 3, 1)
            spent = now - start
        with self._lock:
            if attempt.outcome == WON and attempt.c < self.upper:
                self.winner, self.reserved = attempt, attempt.finishing_seconds(spent)
                self._show()
        return spent

    def _show(self) -> None:
        self.progress(f"between {decimal_below(self.lower)} and {decimal_above(self.upper)}")
        if self.settled:
            self.clock.deadline = 0
