"""Where each vertex sends its grains, in the form that kernels read."""

from typing import NamedTuple

import numpy as np

from ..exact.arrays import Array
from ..exact.sparse import SparseMatrix
from .graph import Graph


class Neighbours(NamedTuple):
    """Vertex i sends `counts[j]` grains to `sites[j]`, for j from `starts[i]` to `starts[i + 1]`."""

    starts: Array
    sites: Array
    counts: Array
    degrees: Array

    @classmethod
    def of(cls, rows: SparseMatrix, degrees: Array) -> "Neighbours":
        return cls(rows.indptr, rows.indices.astype(np.uint32), rows.data, degrees)

    def astype(self, dtype: type) -> "Neighbours":
        """With the counts and degrees in the type of the heights."""
        return self._replace(counts=np.asarray(self.counts, dtype), degrees=np.asarray(self.degrees, dtype))

    def compact(self) -> "Neighbours":
        """For a kernel that waits on memory: with narrow starts, and no counts if all are 1."""
        counts = self.counts if (self.counts != 1).any() else np.zeros(0, np.int64)
        return self._replace(starts=self.starts.astype(np.uint32), counts=counts)


def neighbours(graph: Graph, dtype: type | None = None) -> Neighbours:
    found = Neighbours.of(graph.outgoing, graph.degrees.copy())  # read-only would be one more type to Numba
    return found if dtype is None else found.astype(dtype)
