"""Times SciPy on a real matrix: scipy-driver.py FOLDER TASK [ARGUMENT...]. The protocol is described in driver.ts."""

import inspect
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


def best_of(work, first=None, runs=20):
    """Repeats work for about a second. `first` is a run already made."""
    seconds, result = first or timed(work)
    times, peak = [seconds], peak_bytes()
    while len(times) < runs and sum(times) < 1:
        times.append(timed(work)[0])
    return {"seconds": min(times), "peakBytes": peak}, result


def minres(A, B, target):
    """SciPy stops on a backward error, so its tolerance is tightened until the true residual only just passes."""
    target = tolerance = float(target)
    keyword = "rtol" if "rtol" in inspect.signature(linalg.minres).parameters else "tol"
    for sides in [B[:1], B][: len(B)]:

        def work():
            return np.array([linalg.minres(A, b, **{keyword: tolerance})[0] for b in sides])

        while True:
            run = timed(work)
            worst = max(np.linalg.norm(b - A @ x) / np.linalg.norm(b) for b, x in zip(sides, run[1]))
            if worst <= target:
                break
            if tolerance < 1e-17 or np.isnan(worst):
                return {"seconds": run[0], "peakBytes": peak_bytes(), "note": "at any tol"}, run[1]
            tolerance *= max(0.8 * target / worst, 1e-3)
    report, X = best_of(work, run)
    return {**report, "note": f"tol {tolerance:.1e}"}, X


def splu(A, B, ordering, threshold, refinements):
    columns = A.tocsc()
    options = {"SymmetricMode": ordering != "COLAMD"}

    def work():
        factor = linalg.splu(columns, permc_spec=ordering, diag_pivot_thresh=float(threshold), options=options)
        X = factor.solve(B.T)
        for _ in range(int(refinements)):
            X += factor.solve(B.T - A @ X)
        return X.T

    return best_of(work)


def eigsh(A, B, k):
    return best_of(lambda: linalg.eigsh(A, int(k), which="SA", tol=1e-3, v0=B[0])[0])


def product(A, B):
    return best_of(lambda: A @ B[0], runs=200)


def main(folder, task, *arguments):
    os.chdir(folder)
    tasks = {"minres": minres, "splu": splu, "eigsh": eigsh, "product": product}
    report, x = tasks[task](*read_problem(), *arguments)
    x.tofile("x")
    print(json.dumps({**report, "version": scipy.__version__}))


if __name__ == "__main__":
    main(*sys.argv[1:])
