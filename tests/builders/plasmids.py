"""Xdna and GCK."""

import struct

BASES = b"ACGTacgtAAGGCCTTGATC"  # 20


def short(data):
    return bytes([len(data)]) + data


def long(data):
    return struct.pack(">I", len(data)) + data


def xdna_feature(start, end, forward=1, name=b"f", text=b"", type=b"CDS", color=b"1,2,255,"):
    strings = (name, text, type, b"%d" % start, b"%d" % end)
    return b"".join(map(short, strings)) + bytes([forward, 1, 0, 1]) + short(color)


def xdna(*features, bases=BASES, comment=b"pX a comment", kind=1, circular=1, below=0, ends=None):
    header = bytearray(112)
    header[1:3], header[111] = (kind, circular), 0xFF
    struct.pack_into(">II", header, 28, len(bases), below)
    struct.pack_into(">I", header, 96, len(comment))
    section = (ends or b"\0\x010\x010") + bytes([len(features)]) + b"".join(features)
    return bytes(header) + bases + comment + section


def gck_feature(start, end, name=b"f", comment=None, strand=2, cds=0, version=0, size=92):
    record = bytearray(size)
    struct.pack_into(">II6xH", record, 0, start, end, cds)
    record[30], record[91] = strand, version
    struct.pack_into(">HHHII", record, 42, 0x1111, 0x2222, 0xFFFF, bool(name), bool(comment) << 31)
    return bytes(record), (short(name) if name else b"") + (long(comment) if comment else b"")


def gck_site(start, end, name):
    return struct.pack(">II24xII48x", start, end, 1, 0), short(name)


def gck(*features, sites=(), bases=BASES, name=b"Construct:  pX two", circular=1):
    def table(entries):
        records = b"".join(record for record, _ in entries)
        packet = long(struct.pack(">IH", len(bases), len(entries)) + records)
        return packet + b"".join(strings for _, strings in entries)

    versions = b"\0\1" + bytes(256) + b"\0\0\0\1" + long(b"first version")
    return b"".join(
        [
            struct.pack(">II16x", 12, 12),
            long(long(bases)),
            long(b"\0\0"),
            table(features),
            table(sites),
            long(b""),
            versions,
            bytes(706),
            short(name),
            bytes(16) + bytes([circular]),
        ]
    )
