"""`binseqs info`: what is in a file, for people or as JSON."""

import argparse
import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from Bio.SeqFeature import SeqFeature
from Bio.SeqRecord import SeqRecord

from .._core.qualifiers import FORWARD_COLOR, display_name, first, qualifiers_of
from .._core.records import annotations_of, given
from ..snapgene import Document, HistoryNode
from ..snapgene.document import KEY
from . import inputs
from .inputs import Opened
from .terminal import Reporter, describe, printable, show

Facts = dict[str, Any]

_MOST_RECORDS_SHOWN = 20
_DEEPEST_INDENT = 24


def run(options: argparse.Namespace, reporter: Reporter) -> None:
    files = []
    for source in inputs.find(options, reporter):
        with reporter.about(source.path):
            try:
                with (
                    reporter.progress(inputs.total_size([source])) as count,
                    inputs.open_input(source.path, options, count) as opened,
                ):
                    facts = _file(opened, None if options.json else _MOST_RECORDS_SHOWN)
            except Exception as error:
                files.append({"file": source.path, "error": describe(error, source.path)})
                raise
            if options.json:
                files.append(facts)
            else:
                for line in _file_lines(facts):
                    show(line)
    if options.json:
        print(json.dumps(files, indent=2))


def _file(opened: Opened, most_records: int | None) -> Facts:
    records = []
    count = total = 0
    for count, record in enumerate(opened.records(), 1):
        total += len(record)
        if most_records is None or count <= most_records:
            records.append(_record(record))
    return {
        "file": opened.path,
        "format": opened.format,
        "record_count": count,
        "total_length": total,
        "records": records,
    }


def _record(record: SeqRecord) -> Facts:
    annotations = annotations_of(record)
    facts: Facts = {
        "id": record.id,
        "name": record.name,
        "description": given(record.description),
        "length": len(record),
        "molecule_type": annotations.get("molecule_type"),
        "topology": annotations.get("topology"),
        "features": [_feature(feature) for feature in record.features],
    }
    if isinstance(document := annotations.get(KEY), Document):
        facts["primers"] = [
            {"name": primer.name, "sequence": primer.sequence, "sites": len(primer.sites)}
            for primer in document.primers
        ]
        facts["history"] = _history(document.history) if document.history else []
        facts["aligned"] = [
            {
                "name": read.description,
                "length": len(read),
                "strand": read.annotations.get("strand"),
                "trace": "trace" in read.annotations,
            }
            for read in document.aligned
        ]
        facts["attachments"] = [{"name": a.name, "size": len(a.data)} for a in document.attachments]
    return facts


def _feature(feature: SeqFeature) -> Facts:
    location: Any = feature.location
    parts = location.parts if location is not None else []
    exact = (p for p in parts if isinstance(p.start, int) and isinstance(p.end, int))
    return {
        "type": feature.type,
        "label": display_name(feature),
        "parts": [[int(part.start) + 1, int(part.end)] for part in exact],
        "strand": location.strand if location is not None else None,
        "color": first(qualifiers_of(feature), FORWARD_COLOR) or None,
    }


def _history(root: HistoryNode) -> list[Facts]:
    """A flat list, since JSON parsers cannot nest as deeply as a long history."""
    nodes: list[Facts] = []
    parents: dict[HistoryNode, int] = {}
    for node in root.walk():
        parent = parents.pop(node, None)
        parents.update(dict.fromkeys(node.inputs, len(nodes)))
        nodes.append(
            {
                "name": node.name,
                "operation": node.operation,
                "length": node.length,
                "enzymes": node.enzymes,
                "oligos": [oligo.name for oligo in node.oligos],
                "parent": parent,
                "depth": 0 if parent is None else nodes[parent]["depth"] + 1,
            }
        )
    return nodes


def _file_lines(facts: Facts) -> Iterator[str]:
    count = facts["record_count"]
    records = f"{count} record{'s' * (count != 1)}"
    yield f"{facts['file']}: {facts['format']}, {records}, {facts['total_length']} letters"
    for record in facts["records"]:
        traits = (f"{record['length']} letters", record["molecule_type"], record["topology"])
        yield f"  {record['id']}: {', '.join(filter(None, traits))}"
        if record["description"] not in ("", record["id"]):
            yield f"    {record['description']}"
        for title, row in _ROWS.items():
            if record.get(title):
                yield f"    {title}:"
                yield from (
                    f"      {line}" for line in _table([row(each) for each in record[title]])
                )
    if count > len(facts["records"]):
        yield f"  and {count - len(facts['records'])} more; --json lists them all"


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [min(40, max(map(len, column))) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)) for row in rows)


def _sign(strand: int | None) -> str:
    return {1: "+", -1: "-"}.get(strand or 0, ".")


def _feature_row(feature: Facts) -> Sequence[str]:
    place = ",".join(f"{start}..{end}" for start, end in feature["parts"])
    return feature["type"], place, _sign(feature["strand"]), feature["label"]


def _history_row(node: Facts) -> Sequence[str]:
    depth = node["depth"]
    indent = "  " * min(depth, _DEEPEST_INDENT) + f"[{depth}] " * (depth > _DEEPEST_INDENT)
    step = "" if node["operation"] in ("", "invalid") else f" by {node['operation']}"
    tools = ", ".join(node["enzymes"] + node["oligos"])
    return [f"{indent}{node['name']} ({node['length']}){step}{' with ' * bool(tools)}{tools}"]


_ROWS: dict[str, Callable[[Facts], Sequence[str]]] = {
    "features": _feature_row,
    "primers": lambda p: (p["name"], f"{p['sites']} site{'s' * (p['sites'] != 1)}", p["sequence"]),
    "history": _history_row,
    "aligned": lambda a: (a["name"], str(a["length"]), _sign(a["strand"]), "trace" * a["trace"]),
    "attachments": lambda a: (a["name"], f"{a['size']} bytes"),
}
