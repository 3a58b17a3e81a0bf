import itertools
import struct
import zlib


def chunk(kind, data, metadata=b""):
    return kind + struct.pack(">I", len(metadata)) + metadata + struct.pack(">I", len(data)) + data


def file(*chunks):
    return b"\xaeZTR\r\n\x1a\n\1\2" + b"".join(chunks)


def deflated(data):
    return b"\2" + struct.pack("<I", len(data)) + zlib.compress(data)


def run_lengths(data, guard=150):
    out = bytearray(b"\1" + struct.pack("<IB", len(data), guard))
    for byte, run in itertools.groupby(data):
        count = len(list(run))
        while count > 3:
            out += bytes([guard, min(count, 255), byte])
            count -= min(count, 255)
        out += (bytes([guard, 0]) if byte == guard else bytes([byte])) * count
    return bytes(out)


def _values(data, width):
    return [int.from_bytes(data[at : at + width], "big") for at in range(0, len(data), width)]


def deltas(data, width, rounds):
    values = _values(data, width)
    for _ in range(rounds):
        values = [(b - a) % 256**width for a, b in itertools.pairwise([0, *values])]
    head = bytes([64 + width // 2, rounds]) + bytes(2 * (width == 4))
    return head + b"".join(value.to_bytes(width, "big") for value in values)


def squeezed(data, width):
    out = bytearray([69 + width // 2])
    for value in _values(data, width):
        small = value < 128 or value > 256**width - 128
        out += bytes([value & 255]) if small else b"\x80" + value.to_bytes(width, "big")
    return bytes(out)


def predicted(data):
    table = bytes((7 * byte + 1) % 256 for byte in range(256))
    return (
        b"\x48"
        + table
        + data[:1]
        + bytes((table[a] - b) % 256 for a, b in itertools.pairwise(data))
    )


def trace(bases, qualities, peaks, channels, text, outermost=deflated):
    """With the chains of encodings that SnapGene uses."""
    samples = b"\0\0" + b"".join(struct.pack(f">{len(row)}H", *row) for row in channels)
    positions = bytes(4) + struct.pack(f">{len(peaks)}I", *peaks)
    confidence = b"\0" + bytes(qualities) + bytes(3 * len(qualities))
    fields = b"\0" + "".join(f"{key}\0{value}\0" for key, value in text.items()).encode()
    return file(
        chunk(b"SMP4", outermost(run_lengths(predicted(squeezed(deltas(samples, 2, 3), 2))))),
        chunk(b"BASE", outermost(b"\0" + bases.encode())),
        chunk(b"BPOS", outermost(squeezed(deltas(positions, 4, 1), 4))),
        chunk(b"CNF4", outermost(run_lengths(deltas(confidence, 1, 1)))),
        chunk(b"TEXT", outermost(fields + b"\0")),
        chunk(b"CLIP", bytes(9)),
    )


SMALL = {
    "bases": "AC-T",
    "qualities": [40, 30, 0, 150],
    "peaks": [1, 3, 5, 70000],
    "channels": [[0, 900, 0, 0], [1, 2, 65535, 4], [7, 7, 7, 7], [300, 200, 100, 0]],
    "text": {"NAME": "read 1", "MACH": "model"},
}
