"""`prove`: the exact competitive ratio of a deterministic algorithm on one problem.

The ratio is the least c for which no sequence has ALG - c * OPT > 0. For an algorithm with finitely
many states, a dynamic program maximises that difference, and Dinkelbach's iteration finds c: see
free_sets.py for a threshold rule, and witness/automaton_worst_case.py for an automaton. A user's
function takes this way if symbolic/recognition.py shows it to be one of the two. Any other code on
a line is executed symbolically, with the requests as unknowns: branches.py enumerates the paths
with z3, path_search.py prunes them by gain_bound.py, and parallel_paths.py shares them out. In a
finite metric, enumeration.py tries the sequences, with the same bound. This file picks the method,
replays its worst sequence in exact arithmetic, and records what the proof covers.
"""

import math
from dataclasses import replace
from fractions import Fraction

from adversary.budget import Budget
from adversary.clock import Clock, Progress, no_progress
from adversary.engines.prove.conclusion import Conclusion
from adversary.engines.prove.enumeration import prove_by_enumeration
from adversary.engines.prove.free_sets import MOST_PAIRS, compile_program, prove_rule
from adversary.engines.search.engine import run_search
from adversary.records.claims import Claim
from adversary.records.coverage import Coverage
from adversary.records.kinds.sequence import Result
from adversary.records.states import states_fields
from adversary.records.supremum import memoryless_states
from adversary.symbolic.guarded_run import GuardedRunner
from adversary.symbolic.recognition import recognise_finite_state
from adversary.witness.approach import replay_with_limit
from adversary.witness.automaton_worst_case import AutomatonProgram
from adversary.witness.shrink import shrink
from adversary.witness.witness import Witness, least_ratio_close_to, sequence_ratio
from solvers import limits
from solvers.algorithms.automaton import unroll
from solvers.algorithms.catalogue import rule_fields
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, RandomisedAlgorithmError
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Problem, count_load_pairs
from solvers.user.floats import AS_MEANT, RULE
from solvers.user.function import CheckedFunction
from solvers.user.watchdog import output_suppressed

DEFAULT_SECONDS = 600.0
_MOST_SERVERS_FOR_RULES = 15
_MOST_SYMBOLIC_REQUESTS = 9
_MOST_SEQUENCES = 10**11
_LONGEST_ENUMERATION = 30
_MOST_QUICK_SEQUENCES = 10**5
_OPENING_TRIALS = 16
_ONE_SEED = "this is the run of one seed, not the randomised algorithm"
_QUICK_SYMBOLIC_REQUESTS, _FEW_RUNS, _MOST_RUNS = 4, 3000, 600_000


def run_proof(
    algorithm: Algorithm,
    problem: Problem,
    clock: Clock,
    seconds: float | None = None,
    claim: Claim | None = None,
    jobs: int = 1,
    progress: Progress = no_progress,
) -> Result:
    """The result has a `supremum` only if the proof was completed."""
    if algorithm.randomised:
        raise RandomisedAlgorithmError(algorithm.name)
    above = claim.stop_above if claim else None
    with algorithm.guard(seconds), output_suppressed():
        seconds = seconds or DEFAULT_SECONDS
        limits.require_at_most(
            problem.total_capacity, limits.REQUESTS, "slots for `prove` or `search`"
        )
        details: dict[str, object] = {}
        if algorithm.black_box:
            progress("following the function through its states")
            if not (algorithm.rule or algorithm.automaton):  # the caller may have done so
                algorithm = recognise_finite_state(
                    algorithm, problem, clock.within(seconds), _recognition_runs(problem)
                )
            details = _finite_form_fields(algorithm)
        elif _is_quicker_as_automaton(algorithm, problem):
            algorithm = replace(algorithm, automaton=memoryless_states(algorithm, problem))
        capacities = _capacities_to_solve(algorithm, problem)
        every_capacity = algorithm.rule is not None and not algorithm.rule.mpfs_violation()
        if algorithm.rule:
            progress("solving the dynamic program")
            compile_program()
            method = "dynamic program over free sets"
            conclusion = prove_rule(
                algorithm.rule, problem, capacities, clock.within(seconds), above
            )
        elif algorithm.automaton:
            progress("solving the dynamic program")
            method = "dynamic program over the states of an automaton"
            program = AutomatonProgram(problem, unroll(algorithm.automaton, capacities))
            conclusion = Conclusion(*program.worst_case(clock.within(seconds), above))
        else:
            method = "every branch, with z3" if problem.on_line else "enumeration"
            conclusion = _prove_by_running(
                algorithm, problem, clock, seconds, claim, jobs, progress
            )
        if details and algorithm.identity.get("numbers") == AS_MEANT:
            conclusion = conclusion._replace(caveat=RULE)
        witness = _replay_witness(algorithm, problem, conclusion, above)
        witness = shrink(
            algorithm, problem, witness, Clock().within(10), above, keep_ratio=conclusion.complete
        )
        proof = {"method": method, "complete": conclusion.complete}
        if conclusion.complete:
            caveat = "; ".join(filter(None, (conclusion.caveat, seed_caveat(algorithm))))
            proof |= Coverage(every_capacity, caveat).proof_fields(problem)
        details = {"proof": proof, **details}
        if conclusion.caveat:
            details["numbers"] = AS_MEANT
        result = replay_with_limit(algorithm, problem, witness.requests, above, **details)
    if conclusion.complete:
        if result.lower_bound > conclusion.witness.limit:
            raise _mismatch_error(algorithm, witness)
        result = replace(result, supremum=conclusion.witness.limit)
    return claim.judge(result, proving=True, uses_floats=algorithm.uses_floats) if claim else result


def seed_caveat(algorithm: Algorithm) -> str:
    return _ONE_SEED if _uses_seeded_draws(algorithm) else ""


def _uses_seeded_draws(algorithm: Algorithm) -> bool:
    return isinstance(algorithm.choose, CheckedFunction) and algorithm.choose.uses_seeded_draws


def _is_quicker_as_automaton(algorithm: Algorithm, problem: Problem) -> bool:
    """A built-in without memory has one state for each load, as a user's copy of it would."""
    if not (algorithm.memoryless and isinstance(problem.space, FiniteMetric)):
        return False
    points, length = len(problem.space.names), problem.total_capacity
    loads = math.prod(capacity + 1 for capacity in problem.capacities)
    few_sequences = length <= _LONGEST_ENUMERATION and points**length <= _MOST_QUICK_SEQUENCES
    return not few_sequences and loads <= limits.LOADS and (loads - 1) * points <= _MOST_RUNS


def _recognition_runs(problem: Problem) -> int:
    """How many calls recognition may make: few if symbolic execution would be quick anyway."""
    few = problem.on_line and problem.total_capacity <= _QUICK_SYMBOLIC_REQUESTS
    return _FEW_RUNS if few else _MOST_RUNS


def _finite_form_fields(algorithm: Algorithm) -> dict[str, object]:
    """What lets the checker confirm the proof of a function without its source."""
    if algorithm.rule:
        return {"rule": rule_fields(algorithm.rule)}
    return {"automaton": states_fields(algorithm.automaton)} if algorithm.automaton else {}


def _capacities_to_solve(algorithm: Algorithm, problem: Problem) -> tuple[int, ...]:
    """All 1 for an MPFS rule. Refuses, before any work, a problem too large for its method."""
    length, capacities = problem.total_capacity, problem.capacities
    if algorithm.automaton and not algorithm.rule:
        return capacities
    if algorithm.rule:
        limit = (
            f"{_MOST_SERVERS_FOR_RULES} servers, or fewer if it is not MPFS and capacity is above 1"
        )
        fits = problem.k <= _MOST_SERVERS_FOR_RULES
        if fits and not algorithm.rule.mpfs_violation():
            capacities = (1,) * problem.k  # Corollary 3.1
        fits = fits and count_load_pairs(capacities, MOST_PAIRS) <= MOST_PAIRS
    elif isinstance(problem.space, FiniteMetric):
        limit = f"{_MOST_SEQUENCES:.0e} sequences of at most {_LONGEST_ENUMERATION} requests"
        fits = (
            length <= _LONGEST_ENUMERATION and len(problem.space.names) ** length <= _MOST_SEQUENCES
        )
    else:
        limit = f"a total capacity of {_MOST_SYMBOLIC_REQUESTS}, unless it has few states"
        fits = length <= _MOST_SYMBOLIC_REQUESTS
    if not fits:
        raise InputError(
            f"this problem is too large to prove: the limit for {algorithm.name} is {limit}. "
            "Use `search` for a lower bound."
        )
    return capacities


def _prove_by_running(
    algorithm: Algorithm,
    problem: Problem,
    clock: Clock,
    seconds: float,
    claim: Claim | None,
    jobs: int,
    progress: Progress,
) -> Conclusion:
    """For code with no finite form: a short search for a bound to prune with, then every path."""
    from adversary.engines.prove.parallel_paths import prove_code, require_followable

    above = claim.stop_above if claim else None
    if algorithm.black_box:
        assert isinstance(algorithm.choose, CheckedFunction)
        if problem.on_line:
            if algorithm.choose.float_problem:
                algorithm = replace(algorithm, choose=replace(algorithm.choose, float_problem=None))
            require_followable(algorithm, problem)
        else:
            GuardedRunner(algorithm, problem)
    progress("searching for a lower bound to prune with")
    opening = Budget(trials=_OPENING_TRIALS, seconds=seconds / 4)
    found = run_search(algorithm, problem, opening, claim, clock, recognise=False)
    if found.chances:
        raise RandomisedAlgorithmError(algorithm.name)
    start = Witness(found.requests, found.ratio, found.ratio)
    if found.refuted or found.ratio == math.inf:
        return Conclusion(start, found.ratio == math.inf)
    if problem.on_line:
        if _uses_seeded_draws(algorithm):
            jobs = 1  # a worker would load the file again, and might draw other constants
        return prove_code(algorithm, problem, start, clock.within(seconds), above, jobs, progress)
    progress("trying every sequence")
    return prove_by_enumeration(algorithm, problem, start, clock.within(seconds), above)


def _replay_witness(
    algorithm: Algorithm, problem: Problem, conclusion: Conclusion, above: Fraction | None
) -> Witness:
    """The plain algorithm must really do on the witness what the method says it does."""
    witness = conclusion.witness
    ratio = sequence_ratio(algorithm, problem, witness.requests)
    if ratio < min(witness.ratio, least_ratio_close_to(witness.limit, above)):
        raise _mismatch_error(algorithm, witness)
    return Witness(witness.requests, ratio, max(ratio, witness.limit))


def _mismatch_error(algorithm: Algorithm, witness: Witness) -> InputError:
    return InputError(
        f"{algorithm.name} does not do on the requests {','.join(map(str, witness.requests))} "
        "what exact arithmetic says, so nothing is proved. Write constants as fractions."
    )
