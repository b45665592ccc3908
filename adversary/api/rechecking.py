"""`verify --prove`: a saved supremum against a new proof."""

from dataclasses import replace

from adversary.clock import interruptible
from adversary.engines.prove.engine import run_proof
from adversary.inputs.algorithms import Setup
from adversary.records.check import Verdict
from adversary.records.coverage import GIVEN
from adversary.records.kinds.sequence import Result
from adversary.records.record import UncheckedProof, UncheckedSource
from adversary.symbolic.unknown_spaces import UnknownLayout
from adversary.workers import job_count
from solvers.errors import InputError


def recheck_supremum(result: Result, setup: Setup | None, verdict: Verdict) -> Verdict:
    """`setup` is the user's choice of algorithm. Without one, the record's own is proved."""
    algorithm = setup(result.problem) if setup else result.named_algorithm()
    if algorithm is None:
        raise InputError(f"--prove needs --algorithm to run {result.algorithm}.")
    with interruptible() as clock:
        if (spaces := result.coverage.spaces) == GIVEN:
            proof = run_proof(algorithm, result.problem, clock, jobs=job_count(None))
        else:
            from adversary.engines.any_space.class_proof import run_class_proof

            if not (setup := setup or algorithm.set_up_for):
                raise InputError(f"--prove needs --algorithm to run {result.algorithm}.")
            template = UnknownLayout(result.problem.capacities).example()
            proof = run_class_proof(setup, template, spaces, clock)
    if proof.supremum is None:
        return replace(verdict, notes=(*verdict.notes, "the new proof ran out of time"))
    now_checked = UncheckedProof, UncheckedSource
    notes = tuple(note for note in verdict.notes if not isinstance(note, now_checked))
    if proof.supremum != result.supremum:
        fault = f'"supremum" says {result.supremum}, but it is {proof.supremum}'
        return Verdict(False, "; ".join([fault, *notes]) + ".")
    if result.bounds.every_capacity and not proof.bounds.every_capacity:
        return Verdict(False, '"proof" covers every capacity, but the new proof does not.')
    return replace(verdict, notes=(*notes, "the supremum was proved again"))
