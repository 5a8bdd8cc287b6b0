"""The native part's diagnoses, in the spelling of the function that was called."""

from __future__ import annotations

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ._native import Refusal

# Takes a keyword of `invert`, and perhaps its value as Python has it.
Dialect = Callable[[str, "str | None"], str]

_SWITCHES = {"mel", "batch", "normalize", "mfcc"}
_RENAMED = {"bank-file": "filter_bank", "process": "analyze()"}

# An option in the library's markup, or one of the engine's settings in its own messages.
_OPTION = re.compile(
    r"<([a-z-]+)(?:=([^>]*))?>"
    r"|\b(window-length|fft-size|look-ahead|gauss-sigma|mel-exponent|phase-trust|hop|method)\b(?:=([\w.-]*\w))?"
)


class PhaseretWarning(UserWarning):
    """Something about the input suggests that the result may be wrong."""


def in_mid_stream(name: str) -> TypeError:
    return TypeError(
        f"cannot pickle or copy a {name} in mid-stream, since the sound that it holds would be lost: "
        "call flush() or reset() first"
    )


def plain(keyword: str, value: str | None) -> str:
    return keyword if value is None else f"{keyword}={value}"


def _literal(text: str) -> str:
    if "," in text:
        return f"({text.replace(',', ', ')})"
    return text if re.fullmatch(r"-?[\d.e-]+", text) else repr(text)


def _spell(text: str, dialect: Dialect) -> str:
    def option(match: re.Match[str]) -> str:
        name = match[1] or match[3]
        value = match[2] or match[4]
        literal = _literal(value) if value is not None else "True" if name in _SWITCHES else None
        return dialect(_RENAMED.get(name, name.replace("-", "_")), literal)

    return _OPTION.sub(option, text.replace("> <", ">, <"))


@contextmanager
def translating_refusals(dialect: Dialect = plain) -> Iterator[None]:
    """Turns the native part's refusals into `ValueError`."""
    try:
        yield
    except Refusal as refusal:
        raise ValueError(_spell(str(refusal), dialect)) from None


def tell(notices: Iterable[tuple[bool, str]], dialect: Dialect = plain) -> None:
    """Issues each warning once, on behalf of the caller's caller, and logs the rest."""
    for is_warning, text in dict.fromkeys(notices):
        if is_warning:
            warnings.warn(_spell(text, dialect), PhaseretWarning, stacklevel=3)
        # Nobody can be listening before it is imported, and that is slow.
        elif logging := sys.modules.get("logging"):
            logging.getLogger("phaseret").info("%s", _spell(text, dialect))
