"""The XML inside packets."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from lxml import etree

from .._core.errors import FormatError, Losses, Origin, excerpt
from .._core.text import decode_guessing
from .packets import Context, Packet, of_kind

Element: TypeAlias = etree._Element

_DECLARATION = b'<?xml version="1.0"?>'
# huge_tree lifts libxml2's limit of 10 MB on one value, which a long note may pass.
_PARSER = etree.XMLParser(
    encoding="utf-8",
    resolve_entities=False,
    load_dtd=False,
    no_network=True,
    huge_tree=True,
    collect_ids=False,
)


def refuse_doctype(data: bytes, origin: Origin, offset: int) -> None:
    """Without a DOCTYPE, XML can neither define entities nor name another file."""
    if b"!" in data and b"<!DOCTYPE" in data:  # a single byte is found much faster
        raise origin.refusal(offset, "expected XML without a DOCTYPE, found one")


def parse(data: bytes, origin: Origin, offset: int) -> Element:
    refuse_doctype(data, origin, offset)
    try:
        return etree.fromstring(data, _PARSER)
    except etree.XMLSyntaxError as error:
        problem = excerpt(error.msg)
    # Some writers other than SnapGene leave a NUL at the end, or text in a legacy encoding.
    mended = decode_guessing(data.rstrip(b"\0")).encode()
    if mended != data:
        return parse(mended, origin, offset)
    raise origin.error(offset, f"expected XML, found damage ({problem})")


def root_of(packet: Packet, context: Context, what: str) -> Element | None:
    """Parse a packet, or warn that `what` it holds is lost."""
    try:
        return parse(packet.data, context.origin, packet.offset) if packet.data else None
    except FormatError as error:
        context.survive(error, f"skipped the {what}")
        return None


class Editable:
    """The XML of one kind of packet, opened to be edited in place."""

    def __init__(self, tag: str, kind: int, packets: Iterable[Packet], context: Context) -> None:
        self.kind = kind
        self.old = of_kind(packets, kind)
        parsed = [root_of(packet, context, tag) for packet in self.old]
        roots = [root for root in parsed if root is not None]
        self._damaged = any(p.data and r is None for p, r in zip(self.old, parsed, strict=True))
        self.root = roots[0] if roots else etree.Element(tag)
        for repeat in roots[1:]:
            self.root.extend(list(repeat))
        self._before = etree.tostring(self.root)

    def packets(self, losses: Losses, *, declared: bool = False) -> list[Packet]:
        """The packets as they were, unless the XML has been changed."""
        if etree.tostring(self.root) == self._before:
            return self.old
        if self._damaged:
            losses.add("replaced damaged packets", str(self.root.tag))
        data = etree.tostring(self.root, encoding="utf-8", xml_declaration=False)
        return [Packet(self.kind, _DECLARATION * declared + data + b"\n")]


def set_child(root: Element, tag: str, text: str) -> None:
    """Give a child new text, or remove it where there is none."""
    for child in root.findall(tag)[bool(text) :]:
        root.remove(child)
    if text:
        found = root.find(tag)
        child = etree.SubElement(root, tag) if found is None else found
        child.clear(keep_tail=True)
        child.text = text


def apply_changes(element: Element, before: Mapping[str, str], after: Mapping[str, str]) -> None:
    """Change only the attributes that differ, so that those we do not model stay."""
    for name in before.keys() - after.keys():
        element.attrib.pop(name, "")
    for name, value in after.items():
        if before.get(name) != value:
            element.set(name, value)


def replace_children(parent: Element, old: Iterable[Element], new: Iterable[Element]) -> None:
    """Put `new` where the first of `old` was. They may have elements in common."""
    old, new = list(old), list(new)
    if old != new:
        others = set(old)
        children = list(parent)
        at = next((i for i, child in enumerate(children) if child in others), len(children))
        parent[:] = children[:at] + new + [c for c in children[at:] if c not in others]


def number_new(root: Element, elements: list[Element]) -> None:
    """Give a `recentID` to the features or primers that lack one, or repeat another's."""
    numbers = [as_int(element.get("recentID")) for element in elements]
    stated = as_int(root.get("nextValidID")) or 0
    following = max([stated, *(number + 1 for number in numbers if number is not None)])
    seen: set[int | None] = {None}
    for element, number in zip(elements, numbers, strict=True):
        if number in seen:
            element.set("recentID", str(following))
            following += 1
            root.set("nextValidID", str(following))
        seen.add(number)


def as_int(text: str | None) -> int | None:
    try:
        return int(text or "")
    except ValueError:
        return None
