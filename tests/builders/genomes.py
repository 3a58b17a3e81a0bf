"""NAF and both 2bit formats."""

import random
import re
import struct

import zstandard

SECTIONS = ("ids", "names", "lengths", "mask", "sequence", "quality")


def genome(length, seed=0):
    """Random bases with runs of lower case and of N."""
    chance = random.Random(seed)
    text = bytearray(chance.randbytes(length).translate(b"ACGT" * 64))
    for _ in range(length // 700 + 1):
        start = chance.randrange(length or 1)
        run = slice(start, start + chance.randrange(600))
        text[run] = b"N" * len(text[run]) if chance.random() < 0.1 else text[run].lower()
    return text.decode()


def number(value):
    return (bytes(b | 0x80 for b in number(value >> 7)) if value >> 7 else b"") + bytes(
        [value & 127]
    )


def naf_sections(records, kind=0):
    """Each record is an id, a name, letters and, if any, qualities."""
    letters = "".join(record[2] for record in records)
    sections = {
        "ids": "".join(record[0] + "\0" for record in records).encode(),
        "names": "".join(record[1] + "\0" for record in records).encode(),
        "lengths": b"".join(struct.pack("<I", len(record[2])) for record in records),
        "sequence": letters.encode(),
    }
    if kind < 2:
        codes = ["-TGKCYSBAWRDMHVN".index(c) for c in letters.upper().replace("U", "T")] + [0]
        packed = bytes(a | b << 4 for a, b in zip(codes[::2], codes[1::2], strict=False))
        runs = [len(run) for run in re.split("([a-z]+)", letters)]
        runs = runs if runs[-1] else runs[:-1]
        sections["mask"] = b"".join(b"\xff" * (run // 255) + bytes([run % 255]) for run in runs)
        sections["sequence"] = (len(letters), packed)
    if records and len(records[0]) > 3:
        sections["quality"] = "".join(record[3] for record in records).encode()
    return sections


def naf(records, kind=0, version=None, title=None, separator=" ", count=None, **replaced):
    """A section given as None is left out, and one given as a pair has that first number."""
    sections = naf_sections(records, kind) | replaced
    flags, body = 0, b""
    if title is not None:
        flags, body = 64, number(len(title)) + title
    for bit, name in enumerate(SECTIONS):
        if (data := sections.get(name)) is not None:
            size, data = data if isinstance(data, tuple) else (len(data), data)
            frame = zstandard.ZstdCompressor(write_content_size=False).compress(data)[4:]
            flags |= 32 >> bit
            body += number(size) + number(len(frame)) + frame
    head = [2, kind] if (version or 1 + bool(kind)) == 2 else [1]
    count = len(records) if count is None else count
    return b"\1\xf9\xec" + bytes([*head, flags, ord(separator), 60]) + number(count) + body


def _two_bits(values):
    values = [*values, 0, 0, 0]
    quads = zip(*(values[at::4] for at in range(4)), strict=False)
    return bytes(a << 6 | b << 4 | c << 2 | d for a, b, c, d in quads)


def ucsc(records, order="<", version=0):
    def blocks(pattern, letters):
        spans = [found.span() for found in re.finditer(pattern, letters)]
        words = [len(spans), *(a for a, _ in spans), *(b - a for a, b in spans)]
        return struct.pack(f"{order}{len(words)}I", *words)

    offset = 16 + sum(1 + len(name.encode()) + 4 * (version + 1) for name in records)
    index = body = b""
    for name, letters in records.items():
        index += bytes([len(name.encode())]) + name.encode()
        index += struct.pack(order + "IQ"[version], offset + len(body))
        body += struct.pack(order + "I", len(letters))
        body += blocks("[Nn]+", letters) + blocks("[a-z]+", letters) + bytes(4)
        body += _two_bits("TCAGN".index(letter) % 4 for letter in letters.upper())
    return struct.pack(order + "4I", 0x1A412743, version, len(records), 0) + index + body


def comeau(header, letters):
    bases = _two_bits("GATCN".index(letter) % 4 for letter in letters.upper())
    mask = _two_bits(2 if letter in "Nn" else letter.islower() for letter in letters)
    return f">{header}:1-{len(letters)}\nP".encode() + bases + mask
