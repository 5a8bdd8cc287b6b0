"""The names and arguments of the release. Run as a program, it lists those of the installed package."""

import inspect
from pathlib import Path

import phaseret
from phaseret._keywords import _OTHER_NAMES, Keywords

LIST = Path(__file__).parents[2] / "tests/released/python.txt"


def arguments(name, function):
    yield f"callable {name}"
    for place, it in enumerate(inspect.signature(function).parameters.values()):
        if it.kind == it.VAR_KEYWORD:
            yield f"keywords {name}"
            continue
        yield f"argument {name} {it.name}"
        if it.kind != it.KEYWORD_ONLY:
            yield f"place {name} {it.name} {place}"
        yield (
            f"required {name} {it.name}"
            if it.default is it.empty
            else f"default {name} {it.name} {it.default!r}"
        )


def facts():
    yield from (f"keyword {name}" for name in Keywords.__annotations__)
    yield from (f"other-name {name} {own}" for name, own in _OTHER_NAMES.items())
    for name in phaseret.__all__:
        item = getattr(phaseret, name)
        if inspect.isclass(item) and issubclass(item, Warning):
            yield f"warning {name} {item.__base__.__name__}"
            continue
        yield from arguments(name, item)
        for member, value in vars(item).items():
            if isinstance(value, property):
                yield f"property {name}.{member}"
            elif not member.startswith("_"):
                yield from arguments(f"{name}.{member}", value)


def test_all_that_was_released_is_still_there_and_nothing_more_is_required():
    released = {line for line in LIST.read_text().splitlines() if not line.startswith("#")}
    present = set(facts())
    required = {fact for fact in present | released if fact.startswith("required")}
    assert len(released) > 100 and released - present - required == set()
    assert {fact for fact in required - released if f"callable {fact.split()[1]}" in released} == set()


if __name__ == "__main__":
    print(*facts(), sep="\n")
