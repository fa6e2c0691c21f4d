"""Checks what `squeal model.json --json` printed against SciPy: check.py result.json IM_MIN IM_MAX

It reads the files for itself, and finds the eigenvalues by ARPACK on the companion form, shifted and inverted.
"""

import json
import sys

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

ROWS = {label.strip(): row for row, label in enumerate(open("brake.dof"))}
N = len(ROWS)


def read(name):
    table = np.loadtxt(name, delimiter="," if name.endswith(".txt") else None)
    if name.endswith(".txt"):
        i, j = ([ROWS[f"{node:.0f}.{direction:.0f}"] for node, direction in table[:, k : k + 2]] for k in (0, 2))
        return sparse.csc_matrix((table[:, 4], (i, j)), (N, N))
    upper = sparse.csc_matrix((table[:, 2], table[:, :2].T.astype(int) - 1), (N, N))
    return upper + sparse.triu(upper, 1).T


def eigenvalues(M, D, K, shift, count):
    lu = linalg.splu((shift**2 * M + shift * D + K).tocsc(), "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})

    def inverted(z):
        x = -lu.solve(shift * (M @ (z[N:] + z[:N])) + D @ z[:N])
        return np.concatenate([x, z[:N] / shift + x])

    operator = linalg.LinearOperator((2 * N, 2 * N), inverted, dtype=complex)
    return shift + 1 / linalg.eigs(operator, count, return_eigenvectors=False, tol=1e-12)


def main(path, low, high):
    M, KE, friction = read("brake.mas"), read("brake.sti"), read("friction.txt")
    scales = {term["file"]: term["scale"] for term in json.load(open("model.json"))["DM"]}
    D = scales["brake.mas"] * M + scales["brake.sti"] * KE
    KE += read("contact.txt")
    worst = 0
    for point in json.load(open(path))[::4]:
        mu = point["parameters"]["mu"]
        ours = np.array([complex(value["re"], value["im"]) for value in point["eigenvalues"]])
        theirs = eigenvalues(M, D, KE + mu * friction, 0.5j * (low + high), len(ours) + 4)
        theirs = theirs[(theirs.imag >= low) & (theirs.imag <= high)]
        assert len(theirs) == len(ours), f"At mu = {mu}, SciPy finds {len(theirs)} eigenvalues, not {len(ours)}."
        difference = max(abs(ours - value).min() / abs(value) for value in theirs)
        print(f"mu = {mu}: {len(ours)} eigenvalues, {sum(theirs.real > 0)} unstable, within {difference:.0e}")
        worst = max(worst, difference)
    assert worst < 1e-7


main(sys.argv[1], *map(float, sys.argv[2:]))
