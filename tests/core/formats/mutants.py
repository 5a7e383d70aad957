"""Damaged copies of a file."""

import random


def mutations(data, count):
    draw = random.Random(len(data))
    tokens = [
        b"",
        b"\n",
        b"-",
        b",",
        b'"',
        b"9" * 12,
        b"9" * 5000,
        b"1e999",
        b".5",
        b"[",
        b"]",
        b"{",
        b"<",
        b"\0",
        b"\xff",
        b" ",
        b"#",
        b"nan",
        b"*",
        b"\t",
        b"null",
    ]
    for _ in range(count):
        changed = data
        for _ in range(draw.randint(1, 3)):
            at, lines = draw.randint(0, len(changed)), changed.split(b"\n")
            changed = draw.choice(
                [
                    changed[:at],
                    changed[:at] + draw.choice(tokens) + changed[at + draw.randint(0, 3) :],
                    changed[:at] + draw.choice(tokens) + changed[at + draw.randint(0, 9) :],
                    changed[:at] + bytes([draw.randrange(256)]) + changed[at + 1 :],
                    b"\n".join(draw.choices(lines, k=len(lines))),
                ]
            )
        yield changed
