"""Qualifier values: the `V` elements inside a `Q`, both ways."""

import re

from lxml import etree

from .._core.qualifiers import Value
from . import richtext
from .markup import Element, as_int

# The long names are those of SnapGene 1.0 and 1.1.
QUALIFIER_TAGS = ("Q", "Qualifier")
_LONG_NAMES = {
    "textVal": "text",
    "intVal": "int",
    "predefinedVal": "predef",
    "booleanVal": "bool",
    "yearVal": "year",
    "rangeVal": "range",
}
# In GenBank these have no value, so their mere presence is the information.
_FLAGS = {
    "circular_RNA",
    "environmental_sample",
    "focus",
    "germline",
    "macronuclear",
    "partial",
    "proviral",
    "pseudo",
    "rearranged",
    "ribosomal_slippage",
    "trans_splicing",
    "transgenic",
}
_CHOICES = {"mol_type", "ncRNA_class", "regulatory_class", "rpt_type", "sec_str_type"}
_DB_XREF = re.compile(r"([\w/.-]+):(.+)")
_DIGITS = re.compile(r"[1-9][0-9]{0,8}")

NUMBER_KEYS = ("codon_start", "transl_table")


def read_all(qualifier: Element, key: str) -> list[Value]:
    values: list[Value] = []
    for element in qualifier[:]:  # a slice is made sooner than an iterator
        values += read_one(element)
    if not values and key in _FLAGS and all(v.get("bool") != "0" for v in qualifier):
        return [""]
    return values


def read_one(element: Element) -> list[Value]:
    attributes = element.items()
    if len(attributes) == 1:  # by far the commonest
        name, stored = attributes[0]
        if name == "text":
            text = richtext.to_text(stored)
            return [text] if text or not stored else []
        if name == "int":
            return [_number(stored)]
    return _read_other({_LONG_NAMES.get(name, name): value for name, value in attributes})


def _read_other(fields: dict[str, str]) -> list[Value]:
    if fields.keys() == {"predef", "text"} and all(fields.values()):
        return [f"{richtext.to_text(fields['predef'])}:{richtext.to_text(fields['text'])}"]
    words = (richtext.to_text(fields.get(name, "")) for name in ("predef", "text"))
    date = (fields[name].zfill(2) for name in ("year", "month", "day") if fields.get(name))
    texts = (":".join(filter(None, words)), "-".join(date), fields.get("range", ""))
    values: list[Value] = [richtext.to_name(text) for text in texts if text]
    if "int" in fields:
        values.append(_number(fields["int"]))
    if not values and (fields.get("text") == "" or fields.get("bool") in ("1", "true")):
        return [""]
    return values


def _number(text: str) -> Value:
    number = as_int(text)
    return richtext.to_text(text) if number is None else number


def as_number(value: Value) -> Value:
    return int(value) if _DIGITS.fullmatch(str(value)) else value


def build(key: str, values: list[Value]) -> list[Element]:
    """One element for each value. All take one form, since snapgene_reader cannot mix them."""
    references = [_DB_XREF.fullmatch(str(value)) for value in values] if key == "db_xref" else []
    if references and all(references):
        return [
            etree.Element("V", text=richtext.from_text(found[2]), predef=found[1])
            for found in references
            if found
        ]
    return [etree.Element("V", _attributes(key, value)) for value in values]


def _attributes(key: str, value: Value) -> dict[str, str]:
    if key in NUMBER_KEYS:
        value = as_number(value)
    if isinstance(value, int):
        return {"int": str(value)}
    return {"predef" if key in _CHOICES and value else "text": richtext.from_text(value)}
