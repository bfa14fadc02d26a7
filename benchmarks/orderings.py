"""The work of one factorisation in the native engine's order of elimination, and in libraries'.

python benchmarks/orderings.py [FRAME ...]

METIS is included if pymetis is installed.
"""

import importlib.util
import sys
import warnings

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from quakeida.pipeline.opening import open_frame
from quakeida.workers.native.assembly import Assembly
from quakeida.workers.native.ldl_plan import filled_columns
from quakeida.workers.native.ordering import minimum_fill

FRAMES = ("moment-10", "dual-10-wuf", "corner-20", "corner-40-isolated")


def graph_of(model):
    """In the Model's own order, with nothing on the diagonal."""
    assembly = Assembly(model)
    own = [assembly.dofs.index(dof) for dof in assembly.dof_map.free]
    lower = sparse.tril((assembly.coupling() + assembly.coupling().T)[own][:, own], -1)
    return sparse.csr_array((lower + lower.T) != 0, dtype=float)


def superlu(graph, name):
    matrix = sparse.csc_array(graph.shape[0] * sparse.eye_array(graph.shape[0]) - graph)
    factors = splu(matrix, name, diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return np.argsort(factors.perm_c)


def metis(graph):
    import pymetis

    return pymetis.nested_dissection(list(sparse.lil_array(graph).rows))[0]


ORDERINGS = {
    "Minimum fill": minimum_fill,
    "SuperLU's minimum degree": lambda graph: superlu(graph, "MMD_AT_PLUS_A"),
    "COLAMD": lambda graph: superlu(graph, "COLAMD"),
}
if importlib.util.find_spec("pymetis"):
    ORDERINGS["METIS"] = metis


def multiplications(graph, order):
    sizes = np.array([len(rows) for rows in filled_columns(graph, list(order))])
    return (sizes * (sizes + 1) // 2).sum()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"| Frame | DOFs | {' | '.join(ORDERINGS)} |\n{'|---' * (len(ORDERINGS) + 2)}|")
    for name in sys.argv[1:] or [f"example:{name}" for name in FRAMES]:
        graph = graph_of(open_frame(name, engine="native", with_trial=False).model)
        counts = (f"{multiplications(graph, order(graph)):,}" for order in ORDERINGS.values())
        print(f"| {name.removeprefix('example:')} | {graph.shape[0]:,} | {' | '.join(counts)} |")
