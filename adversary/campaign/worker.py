"""One case of a campaign, in whichever process or machine runs it. Nothing here touches a disk."""

from dataclasses import replace
from typing import Any, NamedTuple

from adversary.campaign.cases import Case
from adversary.clock import Clock
from adversary.paper.bounds import published_bounds
from adversary.records.contradictions import contradiction
from adversary.records.kinds.sequence import Result
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError, excerpt

# What `prove = true` proves: an MPFS rule up to this k, and any other algorithm up to this total
# capacity. Both take under a second. They are sizes, not times, so that every machine agrees.
_QUICK_PROOF_K, _QUICK_PROOF_TOTAL_CAPACITY = 11, 3


class Outcome(NamedTuple):
    """What a worker sends back for the case with this key."""

    key: str
    record: dict[str, Any] | None
    # What the record contradicts: the paper's bounds, the claim or a proof. With no record, why
    # the case failed.
    complaint: str = ""


def worker_died(key: str, error: BaseException) -> Outcome:
    cause = f"{type(error).__name__}: {excerpt(str(error), 200)}"
    return Outcome(key, None, f"its worker died ({cause})")


def run_case(case: Case) -> Outcome:
    """Search, then prove if the case asks for it. A failure is returned, never raised."""
    from adversary.engines.search.engine import run_search

    try:
        algorithm = case.setup(case.problem)
        found = run_search(algorithm, case.problem, case.budget, case.claim, Clock())
        if found.refuted and case.claim:
            return Outcome(
                case.key,
                found.record,
                f"{found.lower_bound} refutes the claim {case.claim.formula}",
            )
        bounds = published_bounds(
            algorithm.name, case.problem, algorithm.identity.get("mpfs", False)
        )
        complaint = bounds.contradicted_by(found.lower_bound)
        result = found
        if _should_prove(case, algorithm):
            result, against_proof = _add_proof(found, algorithm)
            complaint = f"its proof was set aside: {against_proof}" if against_proof else complaint
        if (claim := case.claim) and (proved := result.supremum):
            result = claim.judge(result, proving=True, uses_floats=algorithm.uses_floats)
            if claim.is_refuted_by(proved):
                complaint = f"the proved ratio {proved} refutes the claim {claim.formula}"
        return Outcome(case.key, result.record, complaint)
    except InputError as error:
        return Outcome(case.key, None, str(error))
    except Exception as error:  # one case must not take the others down
        return Outcome(case.key, None, f"{type(error).__name__}: {error}")


def _should_prove(case: Case, algorithm: Algorithm) -> bool:
    problem = case.problem
    if not (case.prove or case.prove_up_to):
        return False
    if algorithm.rule and problem.k <= _QUICK_PROOF_K and not algorithm.rule.mpfs_violation():
        return True
    return problem.total_capacity <= max(_QUICK_PROOF_TOTAL_CAPACITY, case.prove_up_to)


def _add_proof(found: Result, algorithm: Algorithm) -> tuple[Result, str | None]:
    """The record with the proved ratio, and the reason if the search contradicts the proof.

    The search's own sequence stays in the record unless the proof's has a larger ratio.
    A sampler's find stays even then, without the proof, since it is kept to show what it found.
    """
    from adversary.engines.prove.engine import run_proof

    try:
        proof = run_proof(algorithm, found.problem, Clock(), seconds=24 * 3600)
    except InputError as refusal:
        return found.with_details(proof={"complete": False, "refused": str(refusal)}), None
    if proof.supremum is None:
        return found, None
    if reason := contradiction(proof, found):
        refused = {"complete": False, "refused": f"set aside: {reason}"}
        return found.with_details(proof=refused), reason
    if found.lower_bound < proof.lower_bound:
        return found if found.proposed_by else proof, None
    return replace(found, supremum=proof.supremum).with_details(proof=proof.details["proof"]), None
