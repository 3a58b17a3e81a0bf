"""Files attached to a document."""

from collections.abc import Sequence
from typing import NamedTuple

from .._core.errors import FormatError
from . import markup, packets
from .packets import Context, Packet
from .richtext import to_name

_LIST_ID = 0


class Attachment(NamedTuple):
    """The name comes from the file, so check it before using it as a path."""

    name: str
    data: bytes


def read(file: Sequence[Packet], context: Context) -> list[Attachment]:
    entries = packets.of_kind(file, packets.ATTACHMENT)
    names = {}
    budget = context.budget()
    for entry in entries:
        if packets.number_of(entry) == _LIST_ID:
            try:
                listing = budget.expand_zlib(entry.data[8:], entry.offset)
                for element in markup.parse(listing, context.origin, entry.offset).iter("File"):
                    names[markup.as_int(element.get("id"))] = to_name(element.get("name", ""))
            except FormatError as error:
                context.survive(error, "skipped the names of the attachments")
    return [
        Attachment(names.get(number) or f"attachment_{number}", entry.data[4:])
        for entry in entries
        if (number := packets.number_of(entry)) != _LIST_ID
    ]
