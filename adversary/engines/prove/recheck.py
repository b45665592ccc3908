"""`verify --prove`: a saved supremum against a new proof."""

from dataclasses import replace

from adversary.clock import interruptible
from adversary.engines.prove.engine import run_proof
from adversary.records.check import Verdict
from adversary.records.kinds.sequence import Result
from adversary.records.record import UncheckedProof, UncheckedSource
from adversary.workers import job_count
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError


def recheck_supremum(result: Result, algorithm: Algorithm | None, verdict: Verdict) -> Verdict:
    if algorithm is None:
        raise InputError(f"--prove needs --algorithm to run {result.algorithm}.")
    with interruptible() as clock:
        proof = run_proof(algorithm, result.problem, clock, jobs=job_count(None))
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
