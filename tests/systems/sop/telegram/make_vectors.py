"""Prints hil/telegram/vectors.json. A test holds the shipped file to this."""

import json
from dataclasses import asdict

from hil.telegram.codec import LENGTH, STEPS, Page, Step, encode, to_message
from hil.telegram.reference import ReferenceDecoder


def _flip(bits, *places):
    return "".join("10"[int(bit)] if at in places else bit for at, bit in enumerate(bits))


def _telegrams():
    for format, steps in STEPS.items():
        for code, step in enumerate(steps):
            extras = {"free": code, "order": code % 5} if format == "sop3" else {}
            yield Step(code * 37 % 256, step, format, code % 4, steps[code - 1] if code else None, **extras)
        yield Page(0, 0, format)
        yield Page(255, 310, format)
    for page in range(1, 8):
        yield Page(17, 15 * page, "sop3", page)


def _streams():
    for format, other_format in (("sop3", "sop2w"), ("sop2w", "sop3")):
        fast, slow = encode(Step(17, "85", format)), encode(Step(17, "20", format))
        cases = {
            **{f"{copies} in a row, then zeros": fast * copies + "0" * 50 for copies in (1, 2, 3, 5)},
            "P, then the step": encode(Page(17, 120, format)) * 3 + slow * 3,
            "two telegrams in turn": (fast + slow) * 3,
            "joined in the middle": fast * 3 + fast[:25] + slow[25:] + slow * 3,
            "begins in the middle": fast[20:] + fast * 3,
            "the format changes": fast * 3 + encode(Step(18, "35", other_format)) * 3,
            "after the other format's marker and format bit": encode(Step(18, "35", other_format))[:10] + fast * 3,
            "a bit between copies": (fast + "0") * 4,
            "a bit dropped": fast * 3 + fast[:20] + fast[21:] + fast * 3,
            "a bit inserted": fast * 3 + fast[:20] + "1" + fast[20:] + fast * 3,
            "one copy wrong": fast * 3 + _flip(fast, 12) + fast * 3,
            "inverted": _flip(fast, *range(len(fast))) * 4,
            "stuck at 1": fast * 3 + "1" * 100,
        }
        cases |= {f"bit {at} wrong in every copy": _flip(fast, at) * 3 for at in range(LENGTH[format])}
        for name, bits in cases.items():
            yield _decoded(f"{format}: {name}", bits)


def _decoded(name, bits):
    decoder, changes, last = ReferenceDecoder(), [], 0
    for fed, bit in enumerate(bits, 1):
        if (heard := decoder.feed(int(bit), 1)) != last:
            changes.append([fed, last := heard])
    counts = {counter: getattr(decoder, counter) for counter in ("markers", "framed", "checked")}
    return {"name": name, "bits": bits, "changes": changes, **counts}


def _lines(records):
    return "[\n" + ",\n".join(json.dumps(record) for record in records) + "\n]"


def vectors_json():
    telegrams = ({**asdict(each), "message": to_message(each), "bits": encode(each)} for each in _telegrams())
    return f'{{\n"version": 1,\n"telegrams": {_lines(telegrams)},\n"streams": {_lines(_streams())}\n}}\n'


if __name__ == "__main__":
    print(vectors_json(), end="")
