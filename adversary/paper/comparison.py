"""A sequence record beside what the paper says about its case."""

from dataclasses import dataclass

from adversary.paper.bounds import Published, published_bounds
from adversary.paper.constructions import construction_for
from adversary.records.coverage import GIVEN
from adversary.records.kinds.sequence import Result
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import format_short


@dataclass(frozen=True)
class Comparison:
    result: Result
    published: Published
    # The paper's adversary, played against the same algorithm on the same problem.
    construction: Result | None

    @property
    def contradiction(self) -> str:
        """Why the construction makes the record's proof false, or ""."""
        proved, paper = self.result.supremum, self.construction
        if proved is None or paper is None or paper.ratio <= proved:
            return ""
        return (
            f"its proof is contradicted: it proves {format_short(proved)}, but the paper's "
            f"construction has ratio {format_short(paper.ratio)}."
        )


def compare_with_paper(result: Result, algorithm: Algorithm | None = None) -> Comparison:
    """The paper has a construction for MPFS rules. Pass `algorithm` to try it on any other."""
    if result.spaces != GIVEN:  # the paper's bounds and constructions are for one layout each
        return Comparison(result, Published(), None)
    problem = result.problem
    known = algorithm or result.named_algorithm()
    # The catalogue's rules are MPFS; a table of boundaries has to be looked at.
    mpfs = result.details.get("mpfs") is True
    if known and known.rule and "boundaries" in result.details:
        mpfs = not known.rule.mpfs_violation()
    bounds = published_bounds(known.name if known else "", problem, mpfs)
    construction = None
    if known and (algorithm or bounds.lower):
        deterministic = not (known.randomised or result.chances)
        if deterministic and problem.total_capacity <= limits.REQUESTS:
            construction = construction_for(known, problem)
    return Comparison(result, bounds, construction)
