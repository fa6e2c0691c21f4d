"""Times SciPy on a real matrix: scipy-driver.py FOLDER TASK [ARGUMENT...]. The protocol is described in driver.ts."""

import json
import os
import sys
import time

import numpy as np
import scipy
from scipy.sparse import csr_matrix, linalg


def read_problem():
    with open("problem", "rb") as file:
        n, entries, count, _ = map(int, np.fromfile(file, np.int32, 4))
        values = np.fromfile(file, np.float64, entries)
        B = np.fromfile(file, np.float64, n * count).reshape(count, n)
        pointers = np.fromfile(file, np.int32, n + 1)
        columns = np.fromfile(file, np.int32, entries)
    return csr_matrix((values, columns, pointers), shape=(n, n)), B


def peak_bytes():
    with open("/proc/self/status") as file:
        return next(1024 * int(line.split()[1]) for line in file if line.startswith("VmHWM"))


def timed(work):
    print("run", flush=True)
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def serve(work, version=scipy.__version__):
    """Runs `work` whenever it is asked to. It returns its seconds and its answer."""
    for _ in sys.stdin:
        seconds, x = work()
        report = {"seconds": seconds, "peakBytes": peak_bytes(), "version": version}
        x.tofile("x")
        print(json.dumps(report), flush=True)


def tune_mumps(options):
    """Sets PETSc's options to MUMPS's best on a solid: METIS, on nodes of three rows."""
    options["st_mat_mumps_icntl_7"] = 5
    options["st_mat_mumps_icntl_15"] = -3


def worst_residual(A, B, X):
    return max(np.linalg.norm(b - A @ x) / np.linalg.norm(b) for b, x in zip(B, X))


def minres(A, B, target):
    """SciPy stops on a backward error, so its tolerance is tightened, off the clock, until the residual just passes."""
    target = tolerance = float(target)

    def work():
        nonlocal tolerance
        while True:
            seconds, X = timed(lambda: np.array([linalg.minres(A, b, rtol=tolerance)[0] for b in B]))
            worst = worst_residual(A, B, X)
            if worst <= target or tolerance < 1e-17 or np.isnan(worst):
                return seconds, X
            tolerance *= max(0.8 * target / worst, 1e-3)

    return work


def splu(A, B, ordering, threshold, target):
    """Refines once if it must."""
    columns = A.tocsc()
    options = {"SymmetricMode": ordering != "COLAMD"}

    def factorise_and_solve():
        factor = linalg.splu(columns, permc_spec=ordering, diag_pivot_thresh=float(threshold), options=options)
        return factor, factor.solve(B.T)

    def work():
        seconds, (factor, X) = timed(factorise_and_solve)
        if worst_residual(A, B, X.T) <= float(target):
            return seconds, X.T
        more, step = timed(lambda: factor.solve(B.T - A @ X))
        return seconds + more, (X + step).T

    return work


def eigsh(A, B, k):
    return lambda: timed(lambda: linalg.eigsh(A, int(k), which="SA", tol=1e-3, v0=B[0])[0])


def product(A, B):
    return lambda: timed(lambda: A @ B[0])


def main(folder, task, *arguments):
    os.chdir(folder)
    tasks = {"minres": minres, "splu": splu, "eigsh": eigsh, "product": product}
    serve(tasks[task](*read_problem(), *arguments))


if __name__ == "__main__":
    main(*sys.argv[1:])
