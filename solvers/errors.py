"""The errors that a user can cause, each with a message that says how to fix it."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user gave cannot be used."""

    def at(self, place: object) -> "InputError":
        """The same error, with its place before the message. A `LimitError` stays one."""
        kind = LimitError if isinstance(self, LimitError) else InputError
        return kind(f"{place}: {self}")


class LimitError(InputError):
    """The input is past a stated limit. A record that is too large is neither true nor false."""


class AlgorithmError(InputError):
    """A user's algorithm raised, hung, or gave an answer that is no free server."""


class RandomisedAlgorithmError(AlgorithmError):
    """An algorithm gave weights to several servers, where one answer was needed.

    The one argument is the algorithm's name, or its place in a file.
    """

    def __str__(self) -> str:
        # Not built in __init__, which runs again on `args` when the error leaves a worker.
        return (
            f"{self.args[0]}: it is randomised. `prove`, `play` and `construct` need a "
            "deterministic algorithm. `search` gives a lower bound on its ratio, and "
            "`game --randomised` one for every such algorithm."
        )


class TooManyStates(InputError):
    """A randomised algorithm can be in too many states for its expected cost to be computed."""


class Notice(UserWarning):
    """The input was accepted, in a way that the user should know of."""


def excerpt(value: object, width: int = 60) -> str:
    """Quote a user's value, cut so that a message stays one readable line."""
    text = value if isinstance(value, str) else repr(value)
    text = "".join(letter if letter.isprintable() else " " for letter in text[: width + 1])
    return f'"{text}"' if len(text) <= width else f'"{text[:width]}..."'


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that is not one of `known`, with the nearest as a suggestion."""
    names = list(known)
    nearest = difflib.get_close_matches(name[:100].lower(), names, n=1, cutoff=0.5)
    advice = f' Did you mean "{nearest[0]}"?' if nearest else ""
    choices = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "") or "none"
    return InputError(f"unknown {kind} {excerpt(name)}.{advice} Known: {choices}.")
