"""Asking one of Optuna's samplers for sequences, with one parameter for each request."""

from collections.abc import Generator
from itertools import count

import numpy as np

from adversary.clock import Clock
from adversary.engines.search.annealer import Annealer
from adversary.engines.search.plans import ScoredPlan
from adversary.engines.search.proposals.served_alike import proposal_scorer

# A study settles on one way of serving the requests, so a new one begins after this many trials
# for each request. That also bounds the cost of TPE, which grows with a study's trials.
_TRIALS_PER_REQUEST = 30


def optuna_trials(
    annealer: Annealer, sampler: str, seed: int, clock: Clock
) -> Generator[ScoredPlan, None, None]:
    """Yield the scored sequence of each trial, without end."""
    from adversary.studies import new_study, sampler_named

    slots, score = annealer.slots, proposal_scorer(annealer, clock)
    servers = np.unique(slots)
    evenly_spaced = np.linspace(servers[0], servers[-1], len(servers))
    for restart in count():
        study = new_study(sampler_named(sampler, seed, restart))
        for _ in range(_TRIALS_PER_REQUEST * len(slots)):
            trial = study.ask()
            proposal = [
                trial.suggest_float(f"r{step}", slots[0], slots[-1])
                if annealer.problem.on_line
                else trial.suggest_int(f"r{step}", 0, len(annealer.frame.distances) - 1)
                for step in range(len(slots))
            ]
            # A worst case may begin in a narrow gap, which a sampler seldom hits. So every other
            # study gives each gap an equal share of its range.
            if annealer.problem.on_line and restart % 2:
                proposal = np.interp(proposal, evenly_spaced, servers).tolist()
            find = score(proposal)
            study.tell(trial, find.score)
            yield find
