"""Times a peer on the lowest modes: peer-driver.py FOLDER PEER MASS_FOLDER COUNT. See peers/driver.ts."""

import os
import runpy
import sys

import numpy as np
import scipy
from scipy.sparse import linalg

protocol = runpy.run_path(os.path.join(os.path.dirname(__file__), "..", "peers", "scipy-driver.py"))
TOLERANCE = 1e-8
SHIFT = 0.0


def read(folder):
    os.chdir(folder)
    return protocol["read_problem"]()[0]


def eigsh(K, M, count):
    """SuperLU is told that the matrix is definite, which is far faster than eigsh's own call of it."""

    def work():
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        inverse = linalg.LinearOperator(K.shape, linalg.splu((K - SHIFT * M).T, **options).solve, dtype=float)
        return linalg.eigsh(K, count, M, sigma=SHIFT, OPinv=inverse, tol=TOLERANCE)[0]

    return work, scipy.__version__


def slepc(K, M, count):
    """Krylov-Schur with shift and invert, on MUMPS's LDLᵀ. It does not prove its count."""
    from petsc4py import PETSc
    from slepc4py import SLEPc

    protocol["tune_mumps"](PETSc.Options())
    matrices = [PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data)) for A in (K, M)]
    for A in matrices:
        A.setOption(PETSc.Mat.Option.SYMMETRIC, True)

    def work():
        solver = SLEPc.EPS().create()
        solver.setOperators(*matrices)
        solver.setProblemType(SLEPc.EPS.ProblemType.GHEP)
        solver.setDimensions(count)
        solver.setTolerances(TOLERANCE)
        solver.setTarget(SHIFT)
        solver.setWhichEigenpairs(SLEPc.EPS.Which.TARGET_MAGNITUDE)
        solver.getST().setType("sinvert")
        factor = solver.getST().getKSP().getPC()
        factor.setType("cholesky")
        factor.setFactorSolverType("mumps")
        solver.solve()
        vector = matrices[0].createVecRight()
        values = [solver.getEigenpair(k, vector).real for k in range(solver.getConverged())]
        solver.destroy()
        return values

    return work, ".".join(map(str, SLEPc.Sys.getVersion()))


def main(folder, peer, mass_folder, count):
    M, K = read(mass_folder), read(folder)
    work, version = {"eigsh": eigsh, "slepc": slepc}[peer](K, M, int(count))
    protocol["serve"](lambda: protocol["timed"](lambda: np.sort(work())[: int(count)]), version)


main(*sys.argv[1:])
