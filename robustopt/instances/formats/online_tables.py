"""Tables of points, of distances and of jobs."""

import itertools
import math
from typing import Any

import numpy as np

from robustopt.data import show
from robustopt.errors import InputError
from robustopt.instances.formats.catalog import Content, file_format
from robustopt.instances.formats.table import (
    Layout,
    Table,
    column_of,
    find_header,
    find_plain,
    is_number,
    openings,
)
from robustopt.instances.limits import MAX_PLACES
from robustopt.instances.network import LATITUDES, LONGITUDES, Edge, Network, as_name, great_circle, keyword
from robustopt.instances.posing import build, on_distances
from robustopt.instances.reading import ReadOptions
from robustopt.options import derive_seed
from robustopt.problems.base import PROBLEMS, Problem, choose

_AXES = ((("x", "easting"), ("y", "northing")), (LONGITUDES, LATITUDES))
_JOBS = ("job", "job_id", "job_name", "task", "name", "id")
_SIZES = ("size", "processing_time", "duration", "run_time", "runtime")
_ARRIVALS = ("arrival", "arrival_time", "release", "release_time", "submit", "submit_time")
_DEPARTURES = ("departure", "departure_time")


def _full(table: Table, columns: list[int], what: str, low: float = 0.0) -> list[list[float]]:
    """Numbers, none of which may be missing."""
    numbers = table.numbers(columns, what, low)
    for row, values in zip(table.rows, numbers, strict=True):
        if None in values:
            raise row.error(f"the {what} is missing")
    return [[value for value in values if value is not None] for values in numbers]


def _has_axes(cells: list[str]) -> bool:
    return any(all(column_of(cells, names) is not None for names in axes) for axes in _AXES)


def _could_be_point(cells: list[str]) -> bool:
    return len(cells) in (2, 3) and all(map(is_number, cells[-2:]))


def _point_layout(text: str) -> Layout | None:
    plain = find_plain(text, _could_be_point)
    return find_header(text, _has_axes) or (plain if plain and not plain.header else None)


@file_format("point_list", resembles=lambda text: _point_layout(text) is not None)
def read_points(text: str, options: ReadOptions) -> Problem:
    """A table with a row a point, in order of arrival, under x, y and z or longitude and latitude: a spanning tree."""
    layout = _point_layout(text) or find_plain(text, _could_be_point, blanks=True)
    if layout is None:
        raise InputError("expected a header such as x,y or longitude,latitude")
    table = Table.read(text, layout, options)
    options.refuse("points", "default_cost")
    if options.cost not in (None, "euclidean", "geographic"):
        raise InputError(f"--cost for points is euclidean or geographic, not {options.cost!r}")
    plane, globe = ([c for names in axes if (c := table.column(*names)) is not None] for axes in _AXES)
    geographic = options.cost == "geographic" or (options.cost is None and len(globe) == 2)
    if len(globe) == 2 and (geographic or len(plane) < 2):
        columns = globe
    elif len(plane) == 2:
        columns = plane + ([] if geographic or (height := table.column("z")) is None else [height])
    else:
        columns = list(range(len(table.header)))[0 if is_number(table.rows[0].cells[0]) else 1 :]
        if len(columns) == 3 and [row.cells[0] for row in table.rows[1:3]] in (["1", "2"], ["2", "3"]):
            raise InputError("the first column may number the points; add a header, id,x,y or x,y,z")
    points = _full(table, columns, "coordinate", -math.inf)
    cls = PROBLEMS[options.problem or "spanning_tree"].cls
    return on_distances(cls, **(_places(table, points, options) if geographic else {"points": points}))


def _places(table: Table, points: list[list[float]], options: ReadOptions) -> dict[str, Any]:
    """Points on the globe, as their distances in kilometres."""
    for row, point in zip(table.rows, points, strict=True):
        if len(point) != 2 or abs(point[0]) > 360 or abs(point[1]) > 90:
            raise row.error(f"{point} is no longitude and latitude; for plane coordinates, use --cost euclidean")
    if options.sample is not None:
        rng = np.random.default_rng(derive_seed(options.seed, "load"))
        points = [points[i] for i in choose(len(points), options.sample, rng)]
    if len(points) > MAX_PLACES:
        raise InputError(f"{len(points)} places are more than the limit of {MAX_PLACES}; use --sample")
    distances = [[0.0] * len(points) for _ in points]
    for (i, (x1, y1)), (j, (x2, y2)) in itertools.combinations(enumerate(points), 2):
        distances[i][j] = distances[j][i] = great_circle((x1, y1), (x2, y2))
    return {"distances": distances, "coordinates": points}


def _matrix_layout(text: str) -> tuple[Layout, bool] | None:
    """Where the matrix starts, and whether its rows begin with their names."""
    for delimiter, rows in openings(text):
        for start, (cells, *below) in ((start, rows[start:]) for start in range(len(rows) - 1)):
            if _named_alike(cells, below):
                return Layout(delimiter, start, True), True
            if len(cells) > 1 and not any(map(is_number, cells)) and _zero_diagonal(below, len(cells), 0):
                return Layout(delimiter, start, True), False
        for side in (0, 1):
            if len(rows) > 1 and _zero_diagonal(rows, len(rows[0]) - side, side):
                return Layout(delimiter, 0, False), bool(side)
    return None


def _named_alike(top: list[str], below: list[list[str]]) -> bool:
    """Whether the names along the top are those down the side. The corner may hold any text, or be left out."""
    if len(below) < 2 or is_number(top[0]) or not all(is_number(c) or c in ("", "-") for c in below[0][1:]):
        return False
    side = {row[0].casefold() for row in below[:2]}
    return len(side) == 2 and side <= set(map(str.casefold, top))


def _is_zero(cell: str) -> bool:
    return is_number(cell) and not cell.strip("0.,eE+-")


def _zero_diagonal(rows: list[list[str]], size: int, side: int) -> bool:
    return 1 < len(rows) <= size and all(
        len(row) == size + side and _is_zero(row[i + side]) and all(map(is_number, row[side : side + 50]))
        for i, row in enumerate(rows)
    )


@file_format("distance_matrix", resembles=lambda text: _matrix_layout(text) is not None)
def read_matrix(text: str, options: ReadOptions) -> Content:
    """A square table of distances, with or without names, of which half may be empty: a spanning tree."""
    if (found := _matrix_layout(text)) is None:
        raise InputError("expected a square table with zeros on its diagonal, or the same names along top and side")
    options.refuse("a matrix of distances", "cost")
    layout, side = found
    table = Table.read(text, layout, options, ragged=True)
    size, (names, columns) = len(table.rows), _axes(table, side)
    for row in table.rows:
        row.cells[:] = ["" if cell == "-" else cell for cell in row.cells]
    matrix = [[*values, *[None] * (size - len(values))] for values in table.numbers(columns, "distance")]
    halved = all(matrix[i][j] is None or matrix[j][i] is None for i, j in itertools.combinations(range(size), 2))
    for i, j in itertools.product(range(size), repeat=2):
        if matrix[i][j] is None:
            matrix[i][j] = 0.0 if i == j else matrix[j][i] if halved else None
        if matrix[i][j] is None:
            raise table.rows[i].error(f"the distance from {names[i]!r} to {names[j]!r} is missing")
    cls = PROBLEMS[options.problem or "spanning_tree"].cls
    if "distances" in cls.model_fields:
        return on_distances(cls, distances=matrix)
    nodes = list(map(as_name, names))
    if len(set(nodes)) < size:
        raise InputError("two rows have the same name")
    directed = options.directed or matrix != [list(column) for column in zip(*matrix, strict=True)]
    ends = (itertools.permutations if directed else itertools.combinations)(range(size), 2)
    edges = [Edge(nodes[i], nodes[j], {"cost": matrix[i][j]}) for i, j in ends]
    return Network(nodes={node: {} for node in nodes}, edges=edges, directed=directed)


def _axes(table: Table, side: bool) -> tuple[list[str], list[int]]:
    """The rows' names, and for each the column of distances to it, if the table is that wide."""
    size, width = len(table.rows), len(table.header)
    top = [name for name in table.header if name]
    names = [row.cells[0] for row in table.rows] if side else top or [str(i) for i in range(size)]
    if side and top and top[0].casefold() not in map(str.casefold, names):
        top = top[1:]  # The corner.
    if size != (len(top) or width - side) or width - side > size:
        raise InputError(f"expected a square matrix, not {size} rows and {max(len(top), width - side)} columns")
    if not (side and top) or top == names:
        return names, list(range(side, width))
    column = {name.casefold(): position for position, name in enumerate(top, 1)}
    for row in table.rows:
        if row.cells[0].casefold() not in column or column[row.cells[0].casefold()] >= width:
            raise row.error(f"no column is named {row.cells[0]!r}")
    if len(columns := list(dict.fromkeys(column[name.casefold()] for name in names))) < size:
        raise InputError("two rows have the same name")
    return names, columns


def _is_job_header(cells: list[str]) -> bool:
    sizes = (*_SIZES, "time", "p", "length") if column_of(cells, _JOBS[:4]) is not None else _SIZES
    other = ("source", "from", "set", "x", "lat", "latitude")
    return column_of(cells, sizes) is not None and column_of(cells, other) is None


@file_format("job_list", resembles=lambda text: find_header(text, _is_job_header) is not None)
def read_jobs(text: str, options: ReadOptions) -> Problem:
    """A table with a row a job or an event, under job and size: a makespan on ``--machines`` machines."""
    layout = find_header(text, _is_job_header) or find_plain(text, lambda c: len(c) <= 2 and is_number(c[-1]))
    if layout is None:
        raise InputError("expected a header such as job,size")
    table = Table.read(text, layout, options)
    options.refuse("jobs", "cost", "default_cost")
    if options.machines is None:
        raise InputError("a job list does not say how many machines there are; give --machines")
    named, sized = table.column(*_JOBS), table.column(*_SIZES, "time", "p", "length")
    if sized is None:
        named, sized = 0 if len(table.header) == 2 else None, len(table.header) - 1
    action = table.column("event", "action")
    events: list[dict[str, Any]] = []
    for number, (row, [size]) in enumerate(zip(table.rows, table.numbers([sized], "size"), strict=True), 1):
        job = number if named is None else row.name(named, "job's name")
        verb = "arrive" if action is None else keyword(row.cells[action])
        if verb.startswith("depart"):
            events.append({"depart": job})
        elif not verb.startswith("arriv"):
            raise row.error(f"an event is arrive or depart, not {verb[:30]!r}")
        elif size is None:
            raise row.error(f"job {show(job)} has no size")
        else:
            events.append({"arrive": job, "size": size})
    return build(
        PROBLEMS["scheduling"].cls, machines=options.machines, objective="makespan", events=_in_time(table, events)
    )


def _in_time(table: Table, events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The events in order of time, where the table gives times. At one time, earlier jobs leave before others come."""
    arrival, departure = table.column(*_ARRIVALS), table.column(*_DEPARTURES)
    if arrival is None:
        if departure is not None:
            raise InputError("a column of departure times needs one of arrival times")
        return events
    ends = table.optional(departure, "departure time", -math.inf)
    starts = _full(table, [arrival], "arrival time", -math.inf)
    timed = []
    for row, event, [start], end in zip(table.rows, events, starts, ends, strict=True):
        timed.append((start, 1, event))
        if end is not None and "arrive" in event:
            if end < start:
                raise row.error(f"job {show(event['arrive'])} departs before it arrives")
            timed.append((end, int(end == start), {"depart": event["arrive"]}))
    return [event for _, _, event in sorted(timed, key=lambda each: each[:2])]
