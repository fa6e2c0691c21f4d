"""Times ARPACK with SuperLU on an undamped model: arpack-driver.py K_FOLDER M_FOLDER SHIFT COUNT CALL. See peers/driver.ts."""

import os
import runpy
import sys

import numpy as np
from scipy.sparse import linalg

protocol = runpy.run_path(os.path.join(os.path.dirname(__file__), "..", "peers", "scipy-driver.py"))


def read(folder):
    os.chdir(folder)
    return protocol["read_problem"]()[0]


def nearest(K, M, shift, count, call):
    if call == "plain":
        return linalg.eigs(K, count, M, sigma=shift, tol=1e-10)[0]
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0.01, "options": {"SymmetricMode": True}}
    inverse = linalg.LinearOperator(K.shape, linalg.splu((K - shift * M).tocsc(), **options).solve, dtype=float)
    return linalg.eigs(K, count, M, sigma=shift, OPinv=inverse, tol=1e-10)[0]


def main(stiffness, mass, shift, count, call):
    M, K = read(mass), read(stiffness)

    def work():
        seconds, squares = protocol["timed"](lambda: nearest(K, M, float(shift), int(count), call))
        return seconds, 1j * np.sqrt(squares)

    protocol["serve"](work)


main(*sys.argv[1:])
