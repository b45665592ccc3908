"""A sequence record beside what the paper says about its case."""

from dataclasses import dataclass

from adversary.inputs.problems import layout_text
from adversary.paper.bounds import Published, published_bounds
from adversary.paper.constructions import construction_for, likeness
from adversary.records.coverage import GIVEN
from adversary.records.kinds.sequence import Result
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import brief, format_number

NOTE = (
    "found: the exact ratio of the saved sequence, a lower bound. proved: the exact competitive "
    "ratio. construction: what the paper's adversary gets. formula and published: the paper's "
    "bound. same sequence: whether the find is the paper's, up to mirror image and requests that "
    'cost nothing; "without repeats" if the paper\'s differs only in repeating each request. '
    "A decimal that ends in ... is cut off, never rounded up."
)
CSV_ONLY = ("found exactly",)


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
            f"its proof is contradicted: it proves {brief(proved)}, but the paper's construction "
            f"has ratio {brief(paper.ratio)}."
        )

    def row(self, record_name: str) -> dict[str, str]:
        """A row for a table of results. NOTE explains its columns."""
        result, paper = self.result, self.construction
        ends = dict.fromkeys(filter(None, (self.published.lower, self.published.upper)))
        return {
            "algorithm": result.algorithm,
            "k": str(result.problem.k),
            "layout": "equidistant" if result.problem.equidistant else layout_text(result.problem),
            "capacity": result.problem.capacity_text,
            "found": "approaches " * result.is_approached + brief(result.lower_bound),
            "proved": "" if result.supremum is None else format_number(result.supremum),
            "construction": brief(paper.ratio) if paper else "",
            "formula": self.published.formula,
            "published": " to ".join(map(format_number, ends)),
            "same sequence": likeness(result, paper) if paper else "",
            "requests": str(len(result.requests)),
            "record": record_name,
            "found exactly": format_number(result.lower_bound),
        }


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
