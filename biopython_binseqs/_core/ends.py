"""The sticky ends of a linear molecule.

`annotations["overhangs"]` is (left, right). 0 is blunt, +k is a 5' overhang of k bases, and -k
is a 3' one.
"""

from Bio.Seq import reverse_complement
from Bio.SeqRecord import SeqRecord

from .records import annotations_of


def overhangs_of(record: SeqRecord) -> tuple[int, int]:
    stated = annotations_of(record).get("overhangs") or _pydna_overhangs(record.seq)
    if isinstance(stated, (list, tuple)) and [type(end) for end in stated] == [int, int]:
        return stated[0], stated[1]
    raise ValueError(
        f"Record {record.id!r}: expected overhangs to be two integers, found {stated!r}"
    )


def _pydna_overhangs(sequence: object) -> tuple[int, int]:
    """pydna keeps them on the sequence, with the opposite sign."""
    left, right = (getattr(sequence, name, 0) for name in ("ovhg", "watson_ovhg"))
    right = right() if callable(right) else right
    return -int(left or 0), -int(right or 0)


def first_base_of(record: SeqRecord) -> int:
    stated = annotations_of(record).get("first_base", 1)
    if type(stated) is not int:
        raise ValueError(
            f"Record {record.id!r}: expected first_base to be an integer, found {stated!r}"
        )
    return stated


def bases_at_ends(letters: bytes, overhangs: tuple[int, int]) -> tuple[str, str]:
    """Read the overhangs of a sequence that includes them, 5' to 3' on their own strand."""
    left, right = overhangs
    head = letters[: abs(left)].decode()
    tail = letters[max(0, len(letters) - abs(right)) :].decode()
    return (
        head if left > 0 else reverse_complement(head),
        tail if right < 0 else reverse_complement(tail),
    )
