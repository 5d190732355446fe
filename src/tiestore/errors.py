"""Errors that reach users as one plain message, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class TiestoreError(Exception):
    """Base of every error that Tiestore raises on purpose."""

    exit_code = 1


class InputError(TiestoreError):
    """Bad input. The message names the file or key, the cause and the fix."""

    exit_code = 2


class FunctionalityError(InputError):
    """A user's ``extra_functionality`` fails, or asks for what cannot be honoured."""


class VerificationError(TiestoreError):
    """A plan breaks a rule of its case."""


def suggest(word: object, valid: Iterable[object]) -> str:
    """A sentence naming the valid choice nearest to ``word``, or all of them if none is near."""
    choices = {str(choice).lower(): str(choice) for choice in valid}
    nearest = get_close_matches(str(word).lower(), choices, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean '{choices[nearest[0]]}'?"
    return f"Choose from: {', '.join(choices.values())}."
