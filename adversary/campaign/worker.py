"""One case of a campaign, in whichever process or machine runs it. Nothing here touches a disk."""

from dataclasses import replace
from typing import Any, NamedTuple

from adversary.budget import Budget
from adversary.campaign.cases import Case
from adversary.clock import Clock
from adversary.paper.bounds import published
from adversary.records.contradictions import contradiction
from adversary.records.kinds.sequence import Result
from adversary.witness.sequence import least_ratio_close_to
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt

# Sizes, not times, so that the table is the same on every machine. These take under a second.
_QUICK_FOR_MPFS, _QUICK_FOR_OTHERS = 11, 3


class Outcome(NamedTuple):
    key: str
    record: dict[str, Any] | None
    # A find that is outside the paper's bounds or above the claim; with no record, an error.
    complaint: str = ""


def worker_died(key: str, error: BaseException) -> Outcome:
    cause = f"{type(error).__name__}: {excerpt(str(error), 200)}"
    return Outcome(key, None, f"its worker died ({cause})")


def run_case(case: Case) -> Outcome:
    from adversary.engines.search.engine import run_search

    try:
        algorithm = case.setup(case.problem)
        budget = Budget(case.seed, case.seconds, case.trials)
        found = run_search(algorithm, case.problem, budget, case.claim, Clock())
        if found.refuted and case.claim:
            return Outcome(
                case.key, found.record, f"{found.ratio} refutes the claim {case.claim.formula}"
            )
        bounds = published(algorithm.name, case.problem, algorithm.identity.get("mpfs", False))
        complaint = bounds.contradicted_by(found.ratio)
        result = _with_proof(found, algorithm) if _to_be_proved(case, algorithm) else found
        if (refused := result.section("proof").get("refused", "")).startswith("set aside"):
            complaint = f"its proof was {refused}"
        if case.claim and result.supremum and case.claim.is_refuted_by(result.supremum):
            complaint = f"the proved ratio {result.supremum} refutes the claim {case.claim.formula}"
        return Outcome(case.key, result.record, complaint)
    except InputError as error:
        return Outcome(case.key, None, str(error))
    except Exception as error:  # one case must not take the others down
        return Outcome(case.key, None, f"{type(error).__name__}: {error}")


def _to_be_proved(case: Case, algorithm: Algorithm) -> bool:
    problem = case.problem
    if not (case.prove or case.prove_up_to):
        return False
    if algorithm.rule and problem.k <= _QUICK_FOR_MPFS and not algorithm.rule.mpfs_violation():
        return True
    return problem.total_capacity <= max(_QUICK_FOR_OTHERS, case.prove_up_to)


def _with_proof(found: Result, algorithm: Algorithm) -> Result:
    """The search's own sequence stays in the record unless the proof has a worse one."""
    from adversary.engines.prove.engine import run_proof

    try:
        proof = run_proof(algorithm, found.problem, Clock(), seconds=24 * 3600)
    except InputError as refusal:
        return found.with_details(proof={"complete": False, "refused": str(refusal)})
    if proof.supremum is None:
        return found
    if reason := contradiction(proof, found):
        return found.with_details(proof={"complete": False, "refused": f"set aside: {reason}"})
    if found.ratio < least_ratio_close_to(proof.supremum):
        return proof
    return replace(found, supremum=proof.supremum).with_details(proof=proof.details["proof"])
