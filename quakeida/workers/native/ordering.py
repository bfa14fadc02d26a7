"""The order in which the DOFs are eliminated: Tinney and Walker's (1967) minimum fill.

On a building in space it needs as few multiplications as nested dissection, and a third fewer than
minimum degree. benchmarks/orderings.py compares them.
"""

import heapq

from scipy import sparse


def minimum_fill(graph: sparse.csr_array) -> list[int]:
    """`graph` is symmetric, and has an entry for each pair of DOFs that are coupled."""
    groups = _Groups(graph)
    scores = {leader: groups.score(leader) for leader in groups.members}
    queue = [(score, leader) for leader, score in scores.items()]
    heapq.heapify(queue)
    order: list[int] = []
    while queue:
        score, leader = heapq.heappop(queue)
        if leader not in groups.members or score != scores[leader]:
            continue
        order += groups.members[leader]
        # Only its neighbours are scored again, although theirs may have changed a little too.
        for other in groups.eliminate(leader):
            scores[other] = groups.score(other)
            heapq.heappush(queue, (scores[other], other))
    return order


class _Groups:
    """DOFs with the same neighbours are eliminated together. A group is known by its first."""

    def __init__(self, graph: sparse.csr_array) -> None:
        near = [{dof, *row} for dof, row in enumerate(sparse.lil_array(graph).rows)]
        self.members = {dof: [dof] for dof in range(len(near))}
        # A bit for each DOF that it is coupled to, its own included.
        self._reach = [sum(1 << other for other in own) for own in near]
        self._neighbours = [own - {dof} for dof, own in enumerate(near)]  # which are groups
        self._merge(list(self.members))

    def score(self, leader: int) -> tuple[int, int]:
        """Twice the entries that its elimination would add, and then its degree."""
        own, reach = self._reach[leader], self._reach
        missing = (
            len(self.members[other]) * (own & ~reach[other]).bit_count()
            for other in self._neighbours[leader]
        )
        return sum(missing), own.bit_count()

    def eliminate(self, leader: int) -> list[int]:
        """Couples its neighbours to each other, and gives those that are left after merging."""
        gone, near = sum(1 << dof for dof in self.members.pop(leader)), self._neighbours[leader]
        for other in near:
            self._reach[other] = (self._reach[other] | self._reach[leader]) & ~gone
            self._neighbours[other] |= near
            self._neighbours[other] -= {other, leader}
        return self._merge(sorted(near))

    def _merge(self, leaders: list[int]) -> list[int]:
        by_reach: dict[int, int] = {}
        for leader in leaders:
            if (first := by_reach.setdefault(self._reach[leader], leader)) != leader:
                self.members[first] += self.members.pop(leader)
                for other in self._neighbours[leader]:
                    self._neighbours[other].discard(leader)
        return list(by_reach.values())
