"""The most that a lossy network can deliver, and what one more MWh at each node is worth.

Each round finds every node's worth: the largest share of a MWh there that can still reach a
shortfall. It then pushes supply along edges that keep that worth. Worth only falls from round to
round, and once no supply that is left has any, the flow is the best and the worths are its duals.
"""

from typing import NamedTuple

import numpy as np

from tiestore.adequacy.compiled import inner
from tiestore.adequacy.routes import BETTER

# Any worths give a valid cut, so this guard against rounding can only loosen one.
_MOST_ROUNDS = 2000


class ResidualGraph(NamedTuple):
    """Edge 2a is arc a, and edge 2a + 1 takes flow on it back."""

    balance: np.ndarray
    """By node: supply that is left or, if negative, the shortfall."""
    worth: np.ndarray
    first_edge: np.ndarray
    untried: np.ndarray
    marked: np.ndarray
    waiting: np.ndarray
    head: np.ndarray
    next_edge: np.ndarray
    gain: np.ndarray
    room: np.ndarray


def new_network(nodes: int, arcs: int) -> ResidualGraph:
    return ResidualGraph(
        balance=np.empty(nodes),
        worth=np.empty(nodes),
        first_edge=np.empty(nodes, np.int64),
        untried=np.empty(nodes, np.int64),
        marked=np.empty(nodes, np.bool_),
        waiting=np.empty(nodes, np.int64),
        head=np.empty(2 * arcs, np.int64),
        next_edge=np.empty(2 * arcs, np.int64),
        gain=np.empty(2 * arcs),
        room=np.empty(2 * arcs),
    )


@inner
def add_arc(net: ResidualGraph, arc: int, tail: int, head: int, gain: float, room: float) -> None:
    """A node tries its latest arcs first."""
    there, back = 2 * arc, 2 * arc + 1
    net.head[there], net.gain[there], net.room[there] = head, gain, room
    net.head[back], net.gain[back], net.room[back] = tail, 1 / gain, 0.0
    net.next_edge[there], net.first_edge[tail] = net.first_edge[tail], there
    net.next_edge[back], net.first_edge[head] = net.first_edge[head], back


@inner
def deliver_most(net: ResidualGraph, nodes: int, tiny: float) -> None:
    for _ in range(_MOST_ROUNDS):
        _find_worths(net, nodes, tiny)
        pushed = False
        # The latest supply goes first, since its way through storage is the shortest.
        for source in range(nodes - 1, -1, -1):
            while net.worth[source] > 0 and net.balance[source] > tiny and _push(net, source, tiny):
                pushed = True
        if not pushed:
            break


@inner
def _find_worths(net: ResidualGraph, nodes: int, tiny: float) -> None:
    """Bellman and Ford's method, backwards from the shortfalls, with a ring for a queue."""
    front, queued = 0, 0
    for node in range(nodes):
        is_short = net.balance[node] < -tiny
        net.worth[node], net.marked[node] = is_short, is_short
        net.untried[node] = net.first_edge[node]
        if is_short:
            net.waiting[queued] = node
            queued += 1
    while queued:
        node = net.waiting[front]
        front, queued, net.marked[node] = front + 1 if front + 1 < nodes else 0, queued - 1, False
        edge = net.first_edge[node]
        while edge >= 0:
            other, through = net.head[edge], net.gain[edge ^ 1] * net.worth[node]
            if net.room[edge ^ 1] > tiny and through > net.worth[other] * BETTER:
                net.worth[other] = through
                if not net.marked[other]:
                    back = front + queued
                    net.waiting[back if back < nodes else back - nodes] = other
                    net.marked[other], queued = True, queued + 1
            edge = net.next_edge[edge]


@inner
def _push(net: ResidualGraph, source: int, tiny: float) -> bool:
    """Along one path, found depth first. An edge that led nowhere is not tried again this round."""
    path, length, node = net.waiting, 0, source
    net.marked[source] = True
    while net.balance[node] >= -tiny:
        edge = net.untried[node]
        if edge < 0:
            net.marked[node] = False
            if length == 0:
                return False
            length -= 1
            node = net.head[path[length] ^ 1]
            net.untried[node] = net.next_edge[path[length]]
            continue
        other = net.head[edge]
        keeps_worth = net.gain[edge] * net.worth[other] * BETTER >= net.worth[node]
        if keeps_worth and net.room[edge] > tiny and not net.marked[other]:
            path[length], net.marked[other] = edge, True
            length, node = length + 1, other
        else:
            net.untried[node] = net.next_edge[edge]
    sent, arriving = net.balance[source], 1.0
    for edge in path[:length]:
        sent = min(sent, net.room[edge] / arriving)
        arriving *= net.gain[edge]
    sent = min(sent, -net.balance[node] / arriving)
    net.balance[source] -= sent
    net.marked[source] = False
    for edge in path[:length]:
        net.room[edge] -= sent
        sent *= net.gain[edge]
        net.room[edge ^ 1] += sent
        net.marked[net.head[edge]] = False
    net.balance[node] += sent
    return True
