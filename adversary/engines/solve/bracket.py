"""The best lower and upper bound so far, which the two threads share."""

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

# On a line the best ratio is often irrational, so a bracket this narrow, relatively, is enough.
_CLOSE_ENOUGH = Fraction(1, 10**5)
# A kernel releases the GIL and must wait for it on return, so a call should last this long.
_SECONDS_PER_CALL = 0.03


class TargetSearch(Protocol):
    """A search for an automaton whose ratio is at most c, which can pause."""

    c: Fraction
    # One of solvers.compiled.outcomes. WON means that there is such an automaton.
    outcome: int

    def advance(self, steps: int) -> None: ...

    def seconds_to_certify(self, seconds_searched: float) -> float:
        """An estimate of the time to build and check the record, if it won now."""

    def build_record(self, clock: Clock, lower_bound: Fraction) -> AutomatonRecord:
        """After WON. `clock` limits optional shrinking, and `lower_bound` only saves time."""


@dataclass
class Bracket:
    # The problem on which the lower bound's games are played.
    problem: Problem
    claim: Claim | None
    clock: Clock
    progress: Progress
    lower: Fraction = Fraction(1)
    # The strategy that forces `lower`.
    tree: Node | None = None
    # The search that won the lowest target, and the time kept back to build and check its record.
    winner: TargetSearch | None = None
    seconds_reserved: float = 0.0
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
    def reason_to_stop(self) -> str:
        """Why there is nothing left to do, or ""."""
        if self.claim is not None and self.claim.is_refuted_by(self.lower):
            return "a strategy exceeded the claim"
        if self.claim is not None and self.claim.is_proved_by(self.upper):
            return "an automaton met the claim"
        if self.upper <= self.lower:
            return "the two bounds meet"
        is_close = self.upper <= self.lower * (1 + _CLOSE_ENOUGH)
        if is_close and self.claim is None and self.problem.on_line:
            return f"the two bounds are within {float(_CLOSE_ENOUGH):.3%}"
        return ""

    @property
    def is_out_of_time(self) -> bool:
        return self.clock.expired or self.clock.seconds_left < self.seconds_reserved

    @property
    def is_over(self) -> bool:
        """Never before the first win, so that there is an automaton however short the time."""
        return self.winner is not None and (self.is_out_of_time or bool(self.reason_to_stop))

    def raise_lower(self, ratio: Ratio, tree: Node | None) -> None:
        with self._lock:
            if tree and ratio > self.lower:
                self.lower, self.tree = Fraction(ratio), tree
                self._announce()

    def run_search(self, search: TargetSearch, most_seconds: float) -> float:
        """Advance a search while it could still help, keep it if it wins, and give its time."""
        start, steps, seconds = time.monotonic(), 20, 0.0
        while search.outcome == UNFINISHED:
            too_late = self.winner and search.seconds_to_certify(seconds) > self.clock.seconds_left
            if seconds > most_seconds or too_late or search.c >= self.upper or self.is_over:
                return seconds
            before = time.monotonic()
            search.advance(steps)
            now = time.monotonic()
            steps = steps * 2 if now - before < _SECONDS_PER_CALL else max(steps * 2 // 3, 1)
            seconds = now - start
        with self._lock:
            if search.outcome == WON and search.c < self.upper:
                self.winner, self.seconds_reserved = search, search.seconds_to_certify(seconds)
                self._announce()
        return seconds

    def _announce(self) -> None:
        """Report the new bounds, and stop both threads if nothing is left to do."""
        self.progress(f"between {decimal_below(self.lower)} and {decimal_above(self.upper)}")
        if self.reason_to_stop:
            self.clock.deadline = 0
