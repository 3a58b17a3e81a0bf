"""The history tree's XML, as a flat list of steps.

expat reads it, since libxml2 refuses to nest as deeply as a long history does.
"""

import dataclasses
from typing import NamedTuple
from xml.parsers import expat

from . import packets
from .markup import as_int, refuse_doctype
from .packets import Context, Packet
from .richtext import to_name, to_text

_STEP_COST = 1 << 10  # bytes of memory, roughly; far more than its XML may take


class Oligo(NamedTuple):
    name: str
    sequence: str
    description: str


@dataclasses.dataclass
class Step:
    """`parent` is the later state and `inputs` the earlier ones, by their place in the list."""

    name: str
    operation: str
    length: int | None
    number: int | None
    parent: int | None
    inputs: list[int] = dataclasses.field(default_factory=list)
    oligos: list[Oligo] = dataclasses.field(default_factory=list)
    enzymes: dict[str, None] = dataclasses.field(default_factory=dict)
    parameters: dict[str, str] = dataclasses.field(default_factory=dict)
    added_last_base: str = ""


def read(packet: Packet, context: Context) -> list[Step]:
    budget = context.budget()
    data = packets.expanded(packet, budget)
    origin, limit = context.origin, context.limits.max_depth
    refuse_doctype(data, origin, packet.offset)
    steps: list[Step] = []
    path: list[int | None] = [None]  # the step that each open element belongs to

    def start(tag: str, attributes: dict[str, str]) -> None:
        owner = path[-1]
        if len(path) > limit:
            raise origin.past_limit(packet.offset, "the history's depth", "max_depth", limit)
        if tag == "Node":
            budget.spend(_STEP_COST, packet.offset)
            if owner is not None:
                steps[owner].inputs.append(len(steps))
            steps.append(_step(attributes, owner))
            owner = len(steps) - 1
        elif owner is not None:
            _add_detail(steps[owner], tag, attributes)
        path.append(owner)

    def refuse(*declaration: object) -> None:
        refuse_doctype(b"<!DOCTYPE", origin, packet.offset)

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: path.pop()
    parser.StartDoctypeDeclHandler = refuse  # expat follows a UTF-16 mark whatever it is told
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise origin.error(packet.offset, f"expected XML, found damage ({error})") from None
    return steps


def _step(attributes: dict[str, str], parent: int | None) -> Step:
    return Step(
        to_name(attributes.get("name", "")),
        to_name(attributes.get("operation", "")),
        as_int(attributes.get("seqLen")),
        as_int(attributes.get("ID")),
        parent,
    )


def _add_detail(step: Step, tag: str, attributes: dict[str, str]) -> None:
    name = to_name(attributes.get("name", ""))
    if tag == "Oligo":
        description = to_text(attributes.get("description", ""))
        step.oligos.append(Oligo(name, attributes.get("sequence", ""), description))
    elif tag == "Parameter":
        step.parameters[name] = to_name(attributes.get("val", ""))
    elif tag == "InputSummary":
        # A name without a count of sites is an end, a recombination site or a feature.
        for key, value in attributes.items():
            if key.startswith("name") and "siteCount" + key.removeprefix("name") in attributes:
                step.enzymes[to_name(value)] = None
    elif tag == "DownstreamModification":
        step.added_last_base = attributes.get("addedThreePrimeBase", "")
