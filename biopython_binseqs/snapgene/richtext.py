"""Between plain text and the values in SnapGene's XML, which may or may not be HTML."""

import html.entities
import re

from .._core.text import one_line, unix_lines

_OPEN, _CLOSE = "<html><body>", "</body></html>"
_WRAPPER = re.compile(r"\s*(?:<!DOCTYPE[^<>]*>\s*)?<(?:html|body)[\s>]", re.IGNORECASE)
_ANY_TAG = re.compile(r"</?[A-Za-z][^<>]*>|<![^<>]*>")
# Without the wrapper only sure signs of HTML count, so that "a <b and c> d" stays whole.
_SURE_TAG = re.compile(
    r"</?(?:a|b|i|u|p|br|div|span|sub|sup|em|strong|font|html|body)"
    r"""(?:\s+[\w-]+=(?:"[^"<]*"|'[^'<]*'|[^\s"'<>]+))*\s*/?>""",
    re.IGNORECASE,
)
_HIDDEN_START = re.compile(r"<!--|<(head|style|script)[\s>]", re.IGNORECASE)
_BREAK = re.compile(
    r"(?:<br\b[^<>]*>|(?:</?(?:p|div|li|ul|ol|tr|h[1-6])\b[^<>]*>\n?)+)\n?", re.IGNORECASE
)
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|([A-Za-z][A-Za-z0-9]{1,31}));")
_NOT_XML = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_UNFIT_FOR_XML = re.compile(f"[{_NOT_XML}]")
_TO_ESCAPE = re.compile(rf"[&<>\n{_NOT_XML}]|\A\s|\s\Z")
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\n": "<br>"}

BLANK = f"{_OPEN}&nbsp;{_CLOSE}"


def to_lines(value: str) -> str:
    if not value:
        return value
    if value.startswith(_OPEN) and value.endswith(_CLOSE):
        value = value[len(_OPEN) : -len(_CLOSE)]
        if "<" in value:
            value = _without_tags(value)
    elif "<" in value:
        if _WRAPPER.match(value):
            value = _without_tags(value)
        else:
            value = _SURE_TAG.sub(lambda tag: "\n" if _BREAK.match(tag[0]) else "", value)
    if "&" in value:
        return unix_lines(_ENTITY.sub(_character, value.replace("&nbsp;", " ").strip()))
    return unix_lines(value.strip())


def to_text(value: str) -> str:
    """Plain text on one line."""
    return to_lines(value).replace("\n", " ")


def to_name(value: str) -> str:
    """Names are not HTML: SnapGene itself makes some like `<Primer 2>`."""
    if "<" not in value and value.isprintable():
        return value
    return to_text(value) if value.startswith("<html>") else one_line(value)


def _without_tags(value: str) -> str:
    value = value.replace("<i>", "").replace("</i>", "")  # most have no other
    if "<" not in value:
        return value
    if _HIDDEN_START.search(value):
        value = _without_hidden(value)
    return _ANY_TAG.sub("", _BREAK.sub("\n", value))


def _without_hidden(value: str) -> str:
    pieces, position = [], 0
    while start := _HIDDEN_START.search(value, position):
        closer = re.compile(f"</{start[1]}>" if start[1] else "-->", re.IGNORECASE)
        end = closer.search(value, start.end())
        if end is None:
            break
        pieces.append(value[position : start.start()])
        position = end.end()
    return "".join(pieces) + value[position:]


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    if name:
        return html.entities.html5.get(name + ";", entity[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return "\ufffd" if code > 0x10FFFF or 0xD800 <= code <= 0xDFFF else chr(code)


def as_html(text: str) -> str:
    escaped = _TO_ESCAPE.sub(
        lambda found: _ESCAPES.get(found[0]) or f"&#{ord(found[0])};", unix_lines(text)
    )
    return _OPEN + escaped + _CLOSE


def from_text(text: str) -> str:
    """Plain where no reader can mistake it, since some do not decode HTML."""
    plain = "<" not in text and "\n" not in text and not _UNFIT_FOR_XML.search(text)
    return text if plain and to_text(text) == text else as_html(text)


def from_name(name: str) -> str:
    name = one_line(name)
    return as_html(name) if name.startswith("<html>") or _UNFIT_FOR_XML.search(name) else name
