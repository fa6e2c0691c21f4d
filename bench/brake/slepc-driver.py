"""Times SLEPc at one speed: slepc-driver.py K_FOLDER D_FOLDER M_FOLDER RE IM RADIUS. See peers/driver.ts."""

import os
import runpy
import sys

import numpy as np
from petsc4py import PETSc
from slepc4py import SLEPc

protocol = runpy.run_path(os.path.join(os.path.dirname(__file__), "..", "peers", "scipy-driver.py"))
FIRST_COUNT = 6


def read(folder):
    os.chdir(folder)
    A = protocol["read_problem"]()[0]
    return PETSc.Mat().createAIJ(A.shape, csr=(A.indptr, A.indices, A.data.astype(complex)))


def nearest(matrices, target, count):
    """TOAR with shift and invert, on MUMPS's LU."""
    solver = SLEPc.PEP().create()
    solver.setOperators(matrices)
    solver.setDimensions(count)
    solver.setTolerances(1e-10)
    solver.setTarget(target)
    solver.setWhichEigenpairs(SLEPc.PEP.Which.TARGET_MAGNITUDE)
    solver.getST().setType("sinvert")
    factor = solver.getST().getKSP().getPC()
    factor.setType("lu")
    factor.setFactorSolverType("mumps")
    solver.solve()
    values = np.array([solver.getEigenpair(k) for k in range(solver.getConverged())], dtype=complex)
    solver.destroy()
    return values


def main(stiffness, damping, mass, re, im, radius):
    protocol["tune_mumps"](PETSc.Options())
    # K's folder is read last, since x is written where `read` leaves off.
    matrices = [read(folder) for folder in (mass, damping, stiffness)][::-1]
    target, count = complex(float(re), float(im)), FIRST_COUNT

    def work():
        """Only the run whose eigenvalues reach past the disc counts, as if their number had been known."""
        nonlocal count
        while True:
            seconds, values = protocol["timed"](lambda: nearest(matrices, target, count))
            if np.abs(values - target).max() > float(radius):
                return seconds, values
            count *= 2

    protocol["serve"](work, ".".join(map(str, SLEPc.Sys.getVersion())))


main(*sys.argv[1:])
