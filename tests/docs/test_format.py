"""A decoder that follows docs/format.md, and shares nothing with the library, reads the golden values."""

import hashlib
import zlib
from pathlib import Path

GOLDEN = Path(__file__).resolve().parents[2] / "codec/tests/golden/ordered"


class Bits:
    def __init__(self, data):
        self.digits, self.read = "".join(f"{byte:08b}" for byte in data), 0

    def peek(self, count):
        return self.digits[self.read : self.read + count].ljust(count, "0")

    def take(self, count):
        digits = self.peek(count)
        self.read += count
        return int(digits or "0", 2)

    def unary(self):
        zeros = self.digits.index("1", self.read) - self.read
        self.read += zeros + 1
        return zeros

    def gamma(self):
        k = self.unary()
        return 2**k + self.take(k) - 1

    def is_spent(self):
        return "1" not in self.digits[self.read :]


def text_of(low, high):
    """The longest prefix of `low` such that every string from `low` up to `high` has it."""

    def covers(prefix):
        stem = prefix.rstrip(b"\xff")
        return not stem or high is not None and high <= stem[:-1] + bytes([stem[-1] + 1])

    return max((low[:length] for length in range(len(low) + 1) if covers(low[:length])), key=len)


def read_state(bits, state_count):
    codes, counter = [], 0
    while counter < 2**24:
        length = len(f"{counter:024b}".rstrip("0")) + bits.unary()
        codes.append(f"{counter:024b}"[:length])
        counter += 2 ** (24 - length)
    bounds = [b""]
    for _ in codes[1:]:
        dropped = {0: 1, 1: 0}.get(number := bits.gamma(), number)
        kept = bounds[-1][: len(bounds[-1]) - dropped]
        bound = kept + bytes([bounds[-1][len(kept)] + 1 + bits.gamma() if dropped else bits.take(8)])
        while bits.take(1):
            bound += bytes([bits.take(8)])
        bounds.append(bound)
    edges, targets = [], [0] * 16
    for code, low, high in zip(codes, bounds, [*bounds[1:], None], strict=True):
        text = text_of(low, high)
        if bits.take(1):
            targets[len(text)] = bits.take((state_count - 1).bit_length())
        edges.append((code, low, high, text, targets[len(text)]))
    return edges


def read_model(file):
    assert file[:6] == b"ZTXM\1\1" and zlib.crc32(file[:-4]) == int.from_bytes(file[-4:], "big")
    bits, count = Bits(file[10:-4]), int.from_bytes(file[6:10], "big")
    return [read_state(bits, count) for _ in range(count)]


def implied_bits(states, edge):
    _, low, high, text, target = edge
    span = [
        code
        for code, start, end, _, _ in states[target]
        if (end is None or low < text + end) and (high is None or text + start < high)
    ]
    return max((span[0][:length] for length in range(len(span[0])) if span[-1].startswith(span[0][:length])), key=len)


def decode(states, code):
    bits, out, state, implied = Bits(code), b"", 0, ""
    while True:
        while 4 * bits.read > 33 * len(out) + 128:
            for _ in range(256):
                if bits.is_spent():
                    return out
                out += bytes([bits.take(8)])
                assert out[-1] or bits.take(1)
            state, implied = 0, ""
        if bits.is_spent() and "1" not in implied:
            return out
        edge = next(edge for edge in states[state] if (implied + bits.peek(24)).startswith(edge[0]))
        bits.take(len(edge[0]) - len(implied))
        out, state, implied = out + edge[3], edge[4], implied_bits(states, edge)


def test_the_page_is_enough_to_decode():
    file = (GOLDEN / "trained.model").read_bytes()
    states, check = read_model(file), int.from_bytes(hashlib.sha256(file).digest()[:2], "big") % 255
    rows = [map(bytes.fromhex, line.split("\t")) for line in (GOLDEN / "values.tsv").read_text().splitlines()]
    assert len(rows) > 50
    for text, _, value in rows:
        assert (value[0], decode(states, value[1:])) == (check, text)
