"""Short ways between places on a floor."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats, Ints
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import Line, Places, to_points

_MOST_NODES = 6000
_EDGE = 2.3  # in spacings: sixteen directions, so ways are within 3 % of the shortest
_NEARBY = 3  # times the straight distance, within which a way is sought first
_TRIED = 8  # nodes near a place, to one of which it should have a straight way


class Roadmap:
    """Nodes about `spacing` apart on a floor of one part, joined where the way is straight.

    The raster is cut into square blocks, and each connected piece of a block has a node. Pieces
    that touch are always joined, with further nodes if need be, so no door is missed.
    """

    def __init__(self, floor: Floor, spacing: float) -> None:
        self.floor = floor
        cells = floor.places
        block = max(round(spacing / floor.step), math.ceil(math.sqrt(len(cells) / _MOST_NODES)), 2)
        self.spacing = block * floor.step
        i, j = np.nonzero(floor.free)
        first, second = _neighbours(floor)
        blocks = i // block * floor.room.shape[1] + j // block
        within = blocks[first] == blocks[second]
        inside = _graph(first[within], second[within], cells)
        self._pieces = connected_components(inside, directed=False)[1]

        off_centre = np.hypot(i % block - (block - 1) / 2, j % block - (block - 1) / 2) * floor.step
        merit = np.minimum(floor.room[floor.free], self.spacing / 2) - off_centre / 2
        order = np.lexsort((-merit, self._pieces))
        seeds = order[np.flatnonzero(np.diff(self._pieces[order], prepend=-1))]
        self.nodes: Places = cells[seeds]
        self._ways: dict[tuple[int, int], Line] = {}
        self._entries: dict[complex, tuple[Line, int]] = {}
        self._trees: dict[int, Ints] = {}
        if not floor.open:
            self._inward = dijkstra(inside, indices=seeds, min_only=True, return_predecessors=True)[
                1
            ]
            self._near = cKDTree(to_points(self.nodes))
            self._graph = self._join(first[~within], second[~within])

    def way(self, start: complex, end: complex) -> Line:
        """The vertices between `start` and `end` of a short, clear way."""
        if self.floor.clear(start, end):
            return []
        (out, source), (back, target) = self._access(start), self._access(end)
        if (source, target) not in self._ways:
            chain = self.nodes[_chain(self._tree(source, target), target)[::-1]]
            self._ways[source, target] = self.floor.taut(chain.tolist())
        line = [start, *out, *self._ways[source, target], *back[::-1], end]
        return [place for place in self.floor.taut(line)[1:-1] if place not in (start, end)]

    def distances(self, places: Places) -> Floats:
        """(k, k) about how far it is to drive between each two of `places`."""
        straight = np.abs(places[:, None] - places)
        if self.floor.open:
            return straight
        nodes = np.array([self._access(place)[1] for place in places.tolist()])
        sources, rows = np.unique(nodes, return_inverse=True)
        between = dijkstra(self._graph, indices=sources)[:, nodes][rows]
        # What the roadmap adds to the straight line between the nodes, it adds between the places.
        detours = between - np.abs(self.nodes[nodes][:, None] - self.nodes[nodes])
        return straight + np.maximum(detours, 0.0)

    def distances_from(self, start: complex, places: Places) -> Floats:
        """(k,) about how far it is to drive from `start` to beside each of many `places`."""
        straight = np.abs(places - start)
        if self.floor.open:
            return straight
        source, nodes = self._access(start)[1], self._pieces[self.floor.cell_at(places)]
        detours = dijkstra(self._graph, indices=source) - np.abs(self.nodes - self.nodes[source])
        return straight + detours[nodes]

    def _tree(self, source: int, target: int) -> Ints:
        """Each node's predecessor on its way from `source`, at least as far out as `target`."""
        near = _NEARBY * (abs(self.nodes.item(source) - self.nodes.item(target)) + self.spacing)
        for limit in (near, math.inf):
            if source not in self._trees or (self._trees[source][target] < 0 and source != target):
                self._trees[source] = dijkstra(
                    self._graph, indices=source, return_predecessors=True, limit=limit
                )[1]
        return self._trees[source]

    def _access(self, place: complex) -> tuple[Line, int]:
        """The vertices that lead from `place` to a node, and that node."""
        if place not in self._entries:
            self._entries[place] = self._find_access(place)
        return self._entries[place]

    def _find_access(self, place: complex) -> tuple[Line, int]:
        count = min(_TRIED, self._near.n)
        for node in np.atleast_1d(self._near.query([place.real, place.imag], count)[1]).tolist():
            if self.floor.clear(place, self.nodes.item(node)):
                return [], node
        cell = int(np.argmin(np.abs(self.floor.places - place)))
        return self._to_node(cell)[:-1], int(self._pieces[cell])

    def _to_node(self, cell: int) -> Line:
        line: Line = self.floor.places[_chain(self._inward, cell)].tolist()
        return line

    def _join(self, first: Ints, second: Ints) -> csr_matrix:
        """The graph, given the pairs of neighbouring cells that lie in different pieces."""
        pairs = self._near.query_pairs(_EDGE * self.spacing, output_type="ndarray")
        pairs = pairs[self.floor.all_clear(*self.nodes[pairs].T)]
        straight = _graph(pairs[:, 0], pairs[:, 1], self.nodes)
        near = (straight + straight @ straight).tocsr()  # joined by one edge or two
        one, other = self._pieces[first], self._pieces[second]
        apart = np.flatnonzero(np.asarray(near[one, other]).ravel() == 0) if len(one) else one
        room = self.floor.room[self.floor.free]
        nodes, edges, done = self.nodes.tolist(), pairs.tolist(), set()
        for k in apart[np.argsort(-room[first[apart]], kind="stable")].tolist():
            if (one[k], other[k]) not in done:
                done.add((one[k], other[k]))
                line = self._to_node(first[k])[::-1] + self._to_node(second[k])
                bends = self.floor.taut(line)[1:-1]
                chain = [one[k], *range(len(nodes), len(nodes) + len(bends)), other[k]]
                nodes += bends
                edges += pairwise(chain)
        self.nodes = np.array(nodes)
        starts, ends = np.array(edges, dtype=np.intp).reshape(-1, 2).T
        return _graph(starts, ends, self.nodes)


def _neighbours(floor: Floor) -> tuple[Ints, Ints]:
    """The pairs of free cells that lie side by side, as indices into `floor.places`."""
    index = np.full(floor.room.shape, -1, dtype=np.intp)
    index[floor.free] = np.arange(len(floor.places))
    first = np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()])
    second = np.concatenate([index[1:].ravel(), index[:, 1:].ravel()])
    both = (first >= 0) & (second >= 0)
    return first[both], second[both]


def _graph(first: Ints, second: Ints, places: Places) -> csr_matrix:
    lengths = np.abs(places[first] - places[second]) + 1e-9  # a zero would be no edge
    graph = coo_matrix((lengths, (first, second)), shape=(len(places), len(places)))
    return (graph + graph.T).tocsr()


def _chain(predecessors: Ints, node: int) -> list[int]:
    chain = [node]
    while predecessors.item(chain[-1]) >= 0:
        chain.append(predecessors.item(chain[-1]))
    return chain
