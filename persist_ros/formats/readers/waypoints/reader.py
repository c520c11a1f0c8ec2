"""Waypoints in YAML or JSON: Nav2's, lists of positions, named places, and parameter files."""

from __future__ import annotations

from persist_ros.formats.readers.content import LOCAL, Content, Feature, Kind, Request, pairs
from persist_ros.formats.readers.tables.table import Table
from persist_ros.formats.readers.waypoints import ordering
from persist_ros.formats.readers.waypoints.lists import (
    Group,
    Inventory,
    is_plural,
    last_key,
    may_be_order,
)
from persist_ros.formats.readers.waypoints.parameters import guess_stride, split_flat, unfold
from persist_ros.formats.readers.waypoints.positions import (
    FORMS,
    LONGEST_ROW,
    frame_of,
    is_waypoint,
    locate,
    read_position,
)
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import check_count, quote

_MOST_ORDERS = 1000


def read_waypoints(document: Entry, request: Request) -> Content:
    """Each list of waypoints in a document whose keys are in lower case, and each order of them.

    Whatever else in the document could change the route gets a warning.
    """
    content, found = Content(document.file, "waypoints", LOCAL), Inventory()
    document = unfold(document)
    found.add(document, document)
    check_count(document.file, len(found.groups), caps.FEATURES, "lists", "Export fewer.")
    left = _split_flat_lists(found, request, content)
    groups = found.groups or [Group(document, [document])] * is_waypoint(document.value)
    if not groups:
        raise document.error("holds no waypoints", FORMS)
    for group in groups:
        ordering.rank(group)
    places = {name: point for group in groups for name, point in group.by_name().items()}
    orders = _find_orders(found, places)
    if all(group.spare for group in groups):
        groups[0].spare = False
    content.frame = next(filter(None, map(_frame_in, found.rest)), None)
    reader = _Reader(content, request)
    visited = {point.key for order in orders if not order.spare for point in order.waypoints}
    for order in orders:
        reader.add(order, "line")
    for group in groups:
        reader.add(group, "points", any(point.key in visited for point in group.waypoints))
    if left := left + ordering.unused(found.rest, groups, places):
        keys = ", ".join(quote(entry.key) for entry in left[:10]) + ", ..." * (len(left) > 10)
        content.warn(f"did not use {keys}, which could change the route. Check the result.")
    return content


def _split_flat_lists(found: Inventory, request: Request, content: Content) -> list[Entry]:
    """Add each flat list that may be the route to the groups, and return the others."""
    alone = all(group.spare for group in found.groups)
    if alone and not found.flat:  # with nothing to put in order, whole numbers are positions
        found.flat = [(entry, entry) for entry in found.rest if may_be_order(entry)]
    left = []
    for flat, parent in found.flat:
        wanted = is_plural(flat) or alone
        stride = request.stride or guess_stride(flat, parent)
        if wanted and stride and len(flat.value) > 3:
            warning = (
                f"took every {stride} numbers of {quote(flat.key)} as a waypoint. Give `stride`."
            )
            warnings = [warning] * (not request.stride)
            found.groups.append(Group(flat, split_flat(flat, stride), warnings=warnings))
        elif wanted and len(flat.value) > 3 and (alone or flat.key == request.select):
            raise flat.error(
                f"is a flat list of {len(flat.value)} numbers",
                "Say how many numbers make a waypoint with `stride` beside `file`, or with "
                "--stride: 2 for x and y, or 3 for x, y and yaw.",
            )
        else:
            left.append(flat)
    return left


def _find_orders(found: Inventory, places: dict[str, Entry]) -> list[Group]:
    """Take the lists that put the places in order out of the rest."""
    orders: list[Group] = []
    rest = []
    for entry in found.rest:
        if orders and entry.key.startswith(f"{orders[-1].entry.key}["):
            continue
        order = ordering.follow(entry, places, found.groups) if found.groups else None
        orders += [order] if order else []
        rest += [] if order else [entry]
        check_count(entry.file, len(orders), _MOST_ORDERS, "routes", "Keep fewer in a file.")
    found.rest = rest
    return orders


def _frame_in(entry: Entry) -> str | None:
    return frame_of({last_key(entry): entry.value})


def _may_be_axes(group: Group, rows: list[Entry]) -> bool:
    """Whether rows are so long, or so few, that each may be an axis or a route."""
    bare = isinstance(group.waypoints[0].value, list) and not group.keys
    return bare and len(rows[0].value) > (3 if len(rows) == 2 else LONGEST_ROW)


class _Reader:
    """Turns groups into features, and sees that all are in one frame."""

    def __init__(self, content: Content, request: Request) -> None:
        self._content, self._request = content, request
        self._system: tuple[str, str | None] | None = None
        self._default_frame = content.frame
        self._columns = None
        if request.columns:
            x, y = request.columns
            if isinstance(x, str) or isinstance(y, str) or min(x, y) < 1:
                raise Entry(None, request.file).error(
                    "is no table, so its columns have no names", "Give `columns` as numbers from 1."
                )
            self._columns = int(x) - 1, int(y) - 1

    def add(self, group: Group, kind: Kind, implied: bool = False) -> None:
        rows = [locate(waypoint) for waypoint in group.waypoints]
        self._check_rows(group, rows)
        positions = []
        for waypoint, row in zip(group.waypoints, rows, strict=True):
            position, crs = read_position(row, self._columns)
            if group.spare and self._system and self._system[0] != crs:
                self._content.warn(f"did not use {quote(waypoint.key)}, which is in other units.")
                return
            self._check_frame(waypoint, crs)
            positions.append(position)
        records = [w.value if isinstance(w.value, dict) else {} for w in group.waypoints]
        table = Table.of_records(group.entry.file, records, lambda row: group.waypoints[row].where)
        name = group.keys[0] if len(group.keys) == 1 else group.entry.key
        self._content.add(
            Feature(
                kind, name, pairs(positions), table=table, spare=group.spare, implied=implied,
                caveats=tuple(group.warnings),
            )
        )  # fmt: skip

    def _check_frame(self, waypoint: Entry, crs: str) -> None:
        frame = frame_of(waypoint.value)
        first_crs, first_frame = self._system or (crs, None)
        if crs != first_crs or (frame and first_frame and frame != first_frame):
            raise waypoint.error(
                "is in another frame than the waypoints before it",
                "Give all in one frame_id, and all in metres or all in degrees.",
            )
        self._system = crs, first_frame or frame
        self._content.crs = crs
        self._content.frame = first_frame or frame or self._default_frame

    def _check_rows(self, group: Group, rows: list[Entry]) -> None:
        """Refuse `columns` for named axes, and rows that begin with their own number."""
        if not all(isinstance(row.value, list) for row in rows):
            if self._columns and not group.spare:
                raise group.entry.error("names its axes", "Leave out `columns`.")
        elif not self._columns and _may_be_axes(group, rows):
            group.warnings.append(
                f"took each list of {len(rows[0].value)} numbers in {quote(group.entry.key)} as "
                "one waypoint. For a list of x and one of y, put them under the keys x and y."
            )
        elif not self._columns and len(rows) > 2 and len(rows[0].value) > 2:
            firsts = [row.value[0] for row in rows]
            counts = firsts in (list(range(len(rows))), list(range(1, len(rows) + 1)))
            if counts and all(type(first) is int for first in firsts):
                raise group.entry.error(
                    "has rows whose first number counts them, and so may not be x",
                    "Say which are x and y with `columns: [2, 3]` or `[1, 2]`, or with --columns.",
                )
