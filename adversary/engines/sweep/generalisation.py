"""From the blocks of one find, which hold numbers, to guesses at runs, which hold formulas in k.

A count of 12 at k=13 may be 12, k-1 or k/2+11/2. The likelier guesses come first: those that finds
at other k bear out, and then those with small constants. Only a replay shows which is right.
"""

import heapq
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from adversary.engines.sweep.formula_fit import fit_formula
from adversary.engines.sweep.progressions import Blocks
from adversary.records.construction import Run, Runs
from adversary.records.kinds.family import value_of_formula
from solvers.errors import InputError
from solvers.model.sums import as_factor, sum_text

_SLOPES = tuple(map(Fraction, ("1", "1/2", "-1", "-1/2", "2", "1/3", "2/3", "1/4", "3/4")))
_MOST_GUESSES_FOR_A_NUMBER = 4
# What a guess loses, in bits, for each other find that does not bear it out.
_PENALTY_FOR_A_MISS = 3
_LEAST_FINDS_TO_FIT, _MOST_CONSTANTS = 3, 3
# A sum, as `sum_text` takes it.
_Terms = Mapping[str, Fraction]


class _Guess(NamedTuple):
    penalty: int
    terms: _Terms


def shape_of(blocks: Blocks) -> Hashable:
    """Equal for two finds whose numbers may be values of the same formulas."""
    return tuple(
        (
            block.count > 1,
            block.times,
            tuple((each.step > 0, each.base, each.nudge > 0) for each in block.progressions),
        )
        for block in blocks
    )


def guess_runs(blocks: Blocks, k: int, same_shape: Mapping[int, Blocks]) -> Iterator[Runs]:
    """Runs that give these blocks at this k. `same_shape` has the blocks of finds at other k."""
    numbers = {size: _numbers(other) for size, other in {**same_shape, k: blocks}.items()}
    guesses = [
        _guess_number(tuple((size, numbers[size][index]) for size in sorted(numbers)), k)
        for index in range(len(numbers[k]))
    ]
    for choice in _cheapest_first(guesses):
        yield _runs(blocks, iter(choice))


def _numbers(blocks: Blocks) -> list[Fraction]:
    """What may depend on k, in the order in which `_runs` reads it."""
    numbers = []
    for block in blocks:
        numbers.append(Fraction(block.count))
        for each in block.progressions:
            numbers += [each.start, each.step, each.scale, each.nudge, each.nudge_step]
    return numbers


def _runs(blocks: Blocks, formulas: Iterator[_Terms]) -> Runs:
    runs = []
    for block in blocks:
        count, requests = sum_text(next(formulas)), []
        for each in block.progressions:
            power = f"{each.base}^i" if each.base.denominator == 1 else f"({each.base})^i"
            terms = {
                "*".join(filter(None, (term, factor))): coefficient
                for factor in ("", "i", power, "eps", "i*eps")
                for term, coefficient in next(formulas).items()
            }
            requests.append(sum_text({"k": 0, "i": 0} | terms))
        runs.append(Run(count, tuple(requests), block.times))
    return tuple(runs)


@lru_cache(maxsize=4096)
def _guess_number(by_size: tuple[tuple[int, Fraction], ...], k: int) -> list[_Guess]:
    """Formulas that give one number of a find at k, the likeliest first."""
    values = dict(by_size)
    value = values[k]
    if len(set(values.values())) == 1 and (value == 0 or len(values) >= _LEAST_FINDS_TO_FIT):
        return [_Guess(0, {"": value})]
    guesses = [
        _Guess(bits + _PENALTY_FOR_A_MISS * _misses(terms, values), terms)
        for bits, terms in _simple_formulas(value, k)
    ]
    if all(_misses(guess.terms, values) for guess in guesses):
        same_parity = {size: values[size] for size in values if size % 2 == k % 2}
        for chosen in (values, same_parity):
            fit = (
                fit_formula(chosen, 1, _MOST_CONSTANTS)
                if len(chosen) >= _LEAST_FINDS_TO_FIT
                else None
            )
            if fit and k in fit.sizes:
                terms = {as_factor(fit.formula): Fraction(1)}
                penalty = len(fit.formula) // 2 + _PENALTY_FOR_A_MISS * _misses(terms, values)
                guesses.append(_Guess(penalty, terms))
                break
    return sorted(guesses, key=lambda guess: guess.penalty)[:_MOST_GUESSES_FOR_A_NUMBER]


def _simple_formulas(value: Fraction, k: int) -> Iterator[tuple[int, _Terms]]:
    """Constants, lines, and fractions such as (k-1)/k or 1/2^k, each with the bits it takes."""
    yield _bits(value), {"": value}
    for slope in _SLOPES:
        yield _bits(slope) + _bits(value - slope * k), {"k": slope, "": value - slope * k}
    if value.denominator == 1:
        return
    for times, plus in product((1, 2, 3), range(-3, 4)):
        top, bottom = value * (times * k + plus), sum_text({"k": times, "": plus})
        if top.denominator == 1 and times * k + plus > 1:
            slope = Fraction(round(top / k))
            numerator = as_factor(sum_text({"k": slope, "": top - slope * k}))
            bits = 1 + _bits(times) + _bits(plus) + _bits(slope) + _bits(top - slope * k)
            yield bits, {f"{numerator}/{'k' if bottom == 'k' else f'({bottom})'}": Fraction(1)}
    for base, slope in product((2, 3), (Fraction(0), Fraction(1))):
        whole, scale = round(value) - slope * k, (value - round(value)) * base**k
        terms = {"k": slope, "": whole, f"{base}^(-k)": scale}
        yield 3 + _bits(slope) + _bits(whole) + _bits(scale), terms


def _bits(number: Fraction | int) -> int:
    return number.numerator.bit_length() + number.denominator.bit_length() - 1


def _misses(terms: _Terms, values: Mapping[int, Fraction]) -> int:
    """At how many k the formula does not give the value."""
    try:
        return sum(value_of_formula(sum_text(terms), k) != value for k, value in values.items())
    except InputError:
        return len(values)


def _cheapest_first(guesses: Sequence[Sequence[_Guess]]) -> Iterator[list[_Terms]]:
    """Every choice of one guess from each list, by increasing total penalty."""
    first = (0,) * len(guesses)
    queue, seen = [(0, first)], {first}
    while queue:
        penalty, ranks = heapq.heappop(queue)
        yield [options[rank].terms for options, rank in zip(guesses, ranks, strict=True)]
        for index, (options, rank) in enumerate(zip(guesses, ranks, strict=True)):
            following = (*ranks[:index], rank + 1, *ranks[index + 1 :])
            if rank + 1 < len(options) and following not in seen:
                seen.add(following)
                extra = options[rank + 1].penalty - options[rank].penalty
                heapq.heappush(queue, (penalty + extra, following))
