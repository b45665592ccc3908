"""A result in a few lines, which say whether each number is found or proved."""

from collections.abc import Iterable, Mapping
from typing import Any

from adversary.game.strategy import Strategy
from adversary.inputs.problems import problem_text
from adversary.records.result import Result
from adversary.tables import one_line
from solvers.exact import Ratio, brief, decimal_below, format_number, readable
from solvers.problem import Point
from solvers.user.floats import AS_MEANT, RULE

_MOST_LISTED = 24


def point_label(point: Point) -> str:
    return one_line(point) if isinstance(point, str) else readable(point)


def shortened(name: str, most: int) -> str:
    """Its end tells most: a path ends in the function, and a name in its settings."""
    return one_line(name if len(name) <= most else f"...{name[3 - most :]}")


def listed(items: Iterable[object], most: int = _MOST_LISTED) -> str:
    texts = list(map(str, items))
    return ", ".join(texts[:most]) + f", ... ({len(texts)} in all)" * (len(texts) > most)


def with_decimal(number: Ratio) -> str:
    exact = format_number(number)
    if exact == "inf":
        return "inf (unbounded)"
    if brief(number) != exact:
        return f"{brief(number)} (exactly {exact})" if len(exact) < 60 else brief(number)
    cut = decimal_below(number)
    return (
        exact
        if cut == exact
        else f"{exact} = {cut}" + "..." * (10**6 % number.as_integer_ratio()[1] > 0)
    )


def section(result: Result, key: str) -> Mapping[str, Any]:
    """One of the record's optional objects. The checker does not look at their shape."""
    value = result.details.get(key)
    return value if isinstance(value, dict) else {}


def summary(result: Result | Strategy) -> str:
    if isinstance(result, Strategy):
        title = f"every deterministic algorithm on {problem_text(result.problem)}"
        lines = {
            "ratio": f"at least {with_decimal(result.ratio)}",
            "status": "proved by a strategy that `verify` checks; it need not be tight",
            "stopped": result.stopped,
        }
    else:
        title, lines = (
            f"{result.algorithm} on {problem_text(result.problem)}",
            _sequence_lines(result),
        )
    body = (f"  {key:<10}{one_line(text)}" for key, text in lines.items() if text)
    return "\n".join([one_line(title), *body])


def _sequence_lines(result: Result) -> dict[str, str]:
    search, proof, details = section(result, "search"), section(result, "proof"), result.details
    lines = {}
    if result.supremum is not None:
        lines["proved"] = f"the competitive ratio is {with_decimal(result.supremum)}"
        lines["covers"], lines["method"] = (
            str(proof.get("covers", "")),
            str(proof.get("method", "")),
        )
        status = "attains it" if result.ratio == result.supremum else "approaches it"
        lines["sequence"] = f"{status}, with ratio {with_decimal(result.ratio)}"
    elif search or proof:
        lines["found"] = f"ratio {with_decimal(result.ratio)}, a lower bound"
    else:
        lines["ratio"] = with_decimal(result.ratio)
    lines["requests"] = listed(map(point_label, result.requests))
    lines["online"] = f"servers {listed(result.assignment)}; cost {readable(result.online_cost)}"
    lines["optimum"] = (
        f"servers {listed(result.optimal_assignment)}; cost {readable(result.optimal_cost)}"
    )
    if "mpfs" in details:
        lines["rule"] = (
            "MPFS" if details["mpfs"] else "not MPFS: a boundary moves left as a server moves right"
        )
    if isinstance(details.get("boundaries"), dict):
        lines["rule"] = listed(f"B({pair})={at}" for pair, at in details["boundaries"].items())
    if details.get("numbers") == "float":
        lines["numbers"] = "the function was given floats, since it cannot take fractions"
    if details.get("numbers") == AS_MEANT and RULE not in lines.get("covers", ""):
        lines["numbers"] = RULE
    if search:
        lines["warning"] = str(search.get("shortfall", ""))
        lines["stopped"] = (
            f"{search.get('stopped')} (trials: {search.get('trials')}, seed: {search.get('seed')})"
        )
    elif proof and result.supremum is None and not result.refuted:
        lines["stopped"] = "out of time: this is no proof"
    claim = section(result, "claim")
    lines["claim"] = _verdict(claim) + (f", but {claim['caveat']}" if "caveat" in claim else "")
    return lines


def _verdict(claim: Mapping[str, Any]) -> str:
    formula, value = str(claim.get("formula")), str(claim.get("value"))
    stated = formula if value == formula or len(value) > 40 else f"{formula} = {value}"
    return {
        "refuted": f"{stated} is refuted: these requests are a counterexample",
        "proved": f"{stated} is proved",
        "not refuted": f"no counterexample to {stated} was found. This is no proof.",
        "undecided": f"{stated} is neither proved nor refuted",
    }.get(str(claim.get("verdict")), "")
