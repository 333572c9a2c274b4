"""Tables of edges, and of sets with their elements."""

import logging
import re
import unicodedata
from collections.abc import Iterable

from robustopt.data import Name, show
from robustopt.errors import InputError
from robustopt.instances.formats.catalog import file_format
from robustopt.instances.formats.table import Layout, Row, Table, column_of, find_header, find_plain, is_number
from robustopt.instances.network import COSTS, Edge, Network, Values, as_name, cost_attribute, keyword
from robustopt.instances.posing import build
from robustopt.instances.reading import ReadOptions
from robustopt.problems.set_cover import SetCover

log = logging.getLogger(__name__)

_ENDS = (
    *(
        (f"{before}{first}{after}", f"{before}{second}{after}")
        for first, second in (("source", "target"), ("from", "to"), ("start", "end"), ("origin", "destination"))
        for before, after in (("", ""), ("", "_node"), ("", "node"), ("", "_id"), ("", "_node_id"), ("node_", ""))
    ),
    ("source", "destination"),
    ("src", "dst"),
    ("tail", "head"),
    ("node1", "node2"),
    ("node_1", "node_2"),
    ("node_a", "node_b"),
    ("fnode", "tnode"),
    ("u", "v"),
)
_NO_COSTS = re.compile(r"|#|.*\b(id|fid|objectid|key|index|no|number|name|label|type|year)")
_SETS = ("set", "set_name", "set_id", "subset")
_ELEMENT = ("element", "member", "demand", "element_id")
_ELEMENTS = ("elements", "members", "covers", "demands")
_SET_COSTS = ("cost", "price", "weight")


def _end_columns(cells: list[str]) -> tuple[int, int] | None:
    names = [keyword(cell.lstrip("#")) for cell in cells]
    return next(((names.index(u), names.index(v)) for u, v in _ENDS if u in names and v in names), None)


def _could_be_edge(cells: list[str]) -> bool:
    """Two names, which are no decimals, and a cost."""
    named = all(cell and (cell.isdigit() or not is_number(cell)) for cell in cells[:2])
    return len(cells) == 3 and named and is_number(cells[2])


def _edge_layout(text: str) -> Layout | None:
    if layout := find_header(text, lambda cells: _end_columns(cells) is not None):
        return layout
    if find_plain(text, lambda cells: len(cells) == 3 and not is_number(cells[0]) and is_number(cells[1])):
        return None  # Named points.
    from_words = find_plain(text, lambda cells: _could_be_edge(cells) and not is_number(cells[0]), blanks=True)
    layout = find_plain(text, _could_be_edge) or from_words
    return None if layout and layout.header and _names_another_table(text) else layout


def _names_another_table(text: str) -> bool:
    known = (*_SETS, "x", "y", "lat", "latitude", "job", "size", "")
    return find_header(text, lambda cells: column_of(cells, known) is not None) is not None


@file_format("edge_list", resembles=lambda text: _edge_layout(text) is not None)
def read_edges(text: str, options: ReadOptions) -> Network:
    """A table with a row an edge, under source, target and cost: a Steiner tree on all nodes."""
    layout = _edge_layout(text) or find_plain(text, lambda cells: len(cells) in (2, 3), blanks=True)
    if layout is None:
        raise InputError("expected a header that names the ends, such as source,target,cost")
    table = Table.read(text, layout, options)
    u, v = _end_columns(table.header) or (0, 1)
    others = {column: keyword(name) for column, name in enumerate(table.header) if column not in (u, v)}
    values: list[Values]
    if (column := _edge_cost_column(table, others, options)) is None:
        values = [{name: row.cells[c] for c, name in others.items() if name and row.cells[c]} for row in table.rows]
    else:
        key = keyword(options.cost or "cost")
        values = [{} if cost is None else {key: cost} for [cost] in table.numbers([column], "cost")]
    edges = [
        Edge(row.name(u, "first node"), row.name(v, "second node"), each, row.line)
        for row, each in zip(table.rows, values, strict=True)
    ]
    nodes: dict[Name, Values] = {end: {} for edge in edges for end in (edge.u, edge.v)}
    _warn_of_twins(nodes, "nodes")
    return Network(nodes=nodes, edges=edges)


def _warn_of_twins(names: Iterable[Name], what: str) -> None:
    """A table declares no names, so a slip in typing one makes a new one."""
    seen: dict[str, Name] = {}
    for name in names:
        plain = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().rstrip(".").split())
        if (twin := seen.setdefault(plain, name)) != name:
            log.warning("%s and %s are read as two different %s.", show(twin), show(name), what)
            return


def _edge_cost_column(table: Table, others: dict[int, str], options: ReadOptions) -> int | None:
    if options.cost is not None:
        return table.chosen(options)
    present = {name: None for name in COSTS if column_of(table.header, [name]) is not None}
    if name := cost_attribute([present], None, "edge"):
        return table.column(name)
    if not any(table.header):
        return next(iter(others), None)
    rest = [column for column, name in others.items() if not _NO_COSTS.fullmatch(name.replace("_", " "))]
    if len(rest) == 1 and options.default_cost is None and is_number(table.rows[0].cells[rest[0]]):
        log.warning("No column is named cost, so the costs are those under %r; see --cost.", table.header[rest[0]])
        return rest[0]
    return None


def _set_layout(text: str) -> Layout | None:
    return find_header(text, lambda cells: len(cells) > 1 and column_of(cells, _SETS) is not None)


@file_format("set_list", resembles=lambda text: _set_layout(text) is not None)
def read_sets(text: str, options: ReadOptions) -> SetCover:
    """A table under set and cost, with a row a membership, a list of elements a set, or a 0/1 column an element."""
    if (layout := _set_layout(text)) is None:
        raise InputError("expected a header such as set,element,cost")
    table = Table.read(text, layout, options)
    named = table.column(*_SETS) or 0
    priced = table.column(*_SET_COSTS) if options.cost is None else table.chosen(options)
    prices = table.optional(priced, "cost")
    demands, members = _members(table, {named, priced})
    costs: dict[Name, float] = {}
    covers: dict[Name, dict[Name, None]] = {}
    for row, cost, elements in zip(table.rows, prices, members, strict=True):
        name = row.name(named, "set's name")
        covers.setdefault(name, {}).update(dict.fromkeys(elements))
        if cost is not None and costs.setdefault(name, cost) != cost:
            raise row.error(f"set {show(name)} costs {cost:g} here, but {costs[name]:g} above")
    for row in table.rows if options.default_cost is None else ():
        if (name := row.name(named, "set's name")) not in costs:
            raise row.error(f"set {show(name)} has no cost; name a column with --cost, or give --default-cost")
    _warn_of_twins(covers, "sets")
    _warn_of_twins(demands, "elements")
    sets = [{"name": n, "cost": costs.get(n, options.default_cost), "covers": list(c)} for n, c in covers.items()]
    return build(SetCover, demands=demands, sets=sets)


def _members(table: Table, taken: set[int | None]) -> tuple[list[Name], list[list[Name]]]:
    """All elements, and those of each row."""
    if (column := table.column(*_ELEMENT)) is not None:
        members = [[row.name(column, "element")] for row in table.rows]
    elif (column := table.column(*_ELEMENTS)) is not None:
        # Names may hold spaces only if something else separates them.
        mark = r"[,;|]" if any(re.search(r"[,;|]", row.cells[column]) for row in table.rows) else r"\s"
        words = (map(str.strip, re.split(mark, row.cells[column])) for row in table.rows)
        members = [[as_name(word) for word in each if word] for each in words]
    else:
        names = {c: as_name(name) for c, name in enumerate(table.header) if c not in taken and name}
        if not names:
            raise InputError("expected a column named element or elements, or a 0/1 column for each element")
        return list(names.values()), [[n for c, n in names.items() if _ticked(row, c, n)] for row in table.rows]
    return list(dict.fromkeys(element for each in members for element in each)), members


def _ticked(row: Row, column: int, element: Name) -> bool:
    mark = re.sub(r"[.,]0+$", "", row.cells[column].lower())
    if mark not in ("1", "x", "true", "yes", "0", "", "false", "no"):
        raise row.error(f"expected 0 or 1 under the element {show(element)}, not {mark[:30]!r}")
    return mark in ("1", "x", "true", "yes")
