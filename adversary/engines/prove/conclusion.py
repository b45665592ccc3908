"""What a method of proof hands back."""

from typing import NamedTuple

from adversary.witness.witness import Witness


class Conclusion(NamedTuple):
    witness: Witness
    # True if no sequence has a ratio above `witness.limit`.
    complete: bool
    # What the proof assumed, beyond the problem itself.
    caveat: str = ""
