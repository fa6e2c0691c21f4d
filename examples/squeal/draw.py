"""Draws the last shape of a .vtu file of tetrahedra, coloured by its motion along z: draw.py unstable.vtu shape.svg"""

import sys
from collections import Counter

import meshio
import numpy as np

FACES = [(0, 1, 2, 4, 5, 6), (0, 3, 1, 7, 8, 4), (1, 3, 2, 8, 9, 5), (2, 3, 0, 9, 7, 6)]
QUARTERS = [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]
# Rows: to the right, downwards, and towards the eye.
VIEW = np.array([[0.5, 0.866, 0], [0.497, -0.287, -0.819], [0.709, -0.41, 0.574]])
BLUE, WHITE, RED = np.array([[24, 56, 150], [243, 242, 238], [170, 36, 38]])

mesh = meshio.read(sys.argv[1])
name = [name for name in mesh.point_data if name.endswith(" re")][-1]
motion = mesh.point_data[name] / abs(mesh.point_data[name]).max()
seen = (mesh.points + 12 * motion) @ VIEW.T

faces = mesh.cells_dict["tetra10"][:, FACES].reshape(-1, 6)
uses = Counter(frozenset(face[:3]) for face in faces)
outer = np.array([face for face in faces if uses[frozenset(face[:3])] == 1])
triangles = outer[:, QUARTERS].reshape(-1, 3)

with open(sys.argv[2], "w") as svg:
    svg.write('<svg xmlns="http://www.w3.org/2000/svg" viewBox="-165 -115 330 230" width="660" stroke-width=".3">\n')
    for triangle in sorted(triangles, key=lambda corners: seen[corners, 2].sum()):
        a, b, c = seen[triangle]
        normal = np.cross(b - a, c - a)
        lift = motion[triangle, 2].mean()
        color = (WHITE + abs(lift) * ((RED if lift > 0 else BLUE) - WHITE)) * (0.6 + 0.4 * abs(normal[2]) / np.linalg.norm(normal))
        paint = "#" + "".join(f"{round(channel):02x}" for channel in color)
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y, _ in (a, b, c))
        svg.write(f'<polygon points="{points}" fill="{paint}" stroke="{paint}"/>\n')
    svg.write("</svg>\n")
print(f"Drew {name.removesuffix(' re')}.")
