"""Seeded mutation of valid inputs. A case is a function of its seed, so a failure repeats."""

import itertools
import os
import random
import re
import time

#: Text that parsers tend to get wrong.
AWKWARD_WORDS = (
    *("0", "1", "2", "7", "8", "16", "17", "128", "255", "256", "65536", "-1", "0x", "0o7", "1.5"),
    *(str(2**bits + step) for bits in (31, 32, 48, 63, 64) for step in (-1, 0)),
    *("1e308", "1e-320", "1e999", "nan", "inf", "NaN", "9" * 400, "9" * 5000),
    *("", " ", "\0", "\n", '"', "é", "٣", "\ufeff", "null", "true", "[]", "{}", "%s", "{0}"),
)
AWKWARD_VALUES = (
    *(None, True, "", "x", "\ud800", "a\nb", "\0", [], [1], [[]], [{}], {}, {"a": 1}),
    *(0, 1, -1, 0.5, 2**16, 2**31, 2**48, 2**63 - 1, 2**64, 10**400),
    *(1e-320, 1e11, 1e308, float("inf"), float("-inf"), float("nan")),
)


def run(case, cases):
    """Calls case(random.Random(seed)) for `cases` seeds, or for $AFEC_FUZZ_SECONDS.

    Seeds count up from $AFEC_FUZZ_SEED. A case returns whether its input was accepted, and
    some must be, or the fuzzer has not got past the parser's first check.
    """
    first = int(os.environ.get("AFEC_FUZZ_SEED", 0))
    end = time.monotonic() + float(os.environ.get("AFEC_FUZZ_SECONDS", 0))
    accepted = 0
    for seed in itertools.count(first):
        if seed >= first + cases and time.monotonic() > end:
            break
        try:
            accepted += bool(case(random.Random(seed)))
        except Exception as error:
            error.add_note(f"AFEC_FUZZ_SEED={seed} starts with this case")
            raise
    print(f"{case.__qualname__.split('.')[0]}: {seed - first} cases, {accepted} accepted")
    assert accepted > 0


def parsed(parser, *arguments):
    """The parser's result, or None if it raised the one-line ValueError that it may."""
    try:
        return parser(*arguments)
    except ValueError as error:
        if "\n" in str(error) or isinstance(error, UnicodeError):
            raise
        return None


def mutate_bytes(random, data):
    data = bytearray(data)
    for _ in range(random.randint(1, 3)):
        at, size = random.randint(0, len(data)), random.choice([1, 1, 2, 4, 8])
        data[at : at + size] = random.choice(
            [random.randbytes(size), bytes(size), b"\xff" * size, b"", data[at : at + size] * 2]
        )
    return bytes(data[: random.randint(0, len(data))] if random.random() < 0.1 else data)


def mutate_text(random, text):
    """Replaces, drops or repeats words and punctuation."""
    words = re.findall(r"[A-Za-z0-9_.]+|.", text, re.DOTALL)
    for _ in range(random.choice([0, 1, 1, 2, 4])):
        at = random.randrange(len(words))
        words[at] = random.choice(
            [
                random.choice(AWKWARD_WORDS),
                str(random.randrange(2 ** random.randint(1, 9))),
                random.choice(words),
                "".join(words[at : at + 2]) * random.choice([0, 2, 40]),
            ]
        )
    return "".join(words)


def mutate_document(random, document):
    """A copy of nested lists and dictionaries, with one value replaced or left out."""
    if not isinstance(document, dict | list) or not document or random.random() < 0.05:
        return random.choice(AWKWARD_VALUES)
    copy = document.copy()
    key = random.choice(list(copy) if isinstance(copy, dict) else range(len(copy)))
    if random.random() < 0.15:
        del copy[key]
    else:
        copy[key] = mutate_document(random, copy[key])
    return copy
