"""Meshes a brake disc and its two pads with Gmsh, as an input deck for CalculiX: mesh.py ELEMENT_MM brake.inp

The three parts share no nodes, but each pad's face has the same mesh as the patch of the disc that it touches. The disc
is held at its bore and each pad at its back. Units are mm, tonne and s.
"""

import math
import sys

import gmsh
import numpy as np

BORE, RIM, THICKNESS = 60, 150, 10
PAD_INNER, PAD_OUTER, PAD_ANGLE, PAD_THICKNESS = 100, 145, math.radians(50), 12
MATERIALS = {"DISC": (125_000, 0.24, 7.2e-9), "PADS": (2000, 0.25, 2.5e-9)}
TETRAHEDRON_10 = 11
occ = gmsh.model.occ


def ring(z, height, inner, outer, angle=2 * math.pi):
    whole = occ.addCylinder(0, 0, z, 0, 0, height, outer, angle=angle)
    return occ.cut([(3, whole)], [(3, occ.addCylinder(0, 0, z, 0, 0, height, inner))])[0]


def mesh(size):
    """The position of each node, and the elements of the disc and of the pads, in which they still share nodes."""
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    pads = [ring(z, PAD_THICKNESS, PAD_INNER, PAD_OUTER, PAD_ANGLE)[0] for z in (THICKNESS, -PAD_THICKNESS)]
    _, pieces = occ.fragment(ring(0, THICKNESS, BORE, RIM), pads)
    occ.synchronize()
    for option, value in {"MeshSizeMin": size, "MeshSizeMax": size, "ElementOrder": 2}.items():
        gmsh.option.setNumber(f"Mesh.{option}", value)
    gmsh.model.mesh.generate(3)
    tags, xyz, _ = gmsh.model.mesh.getNodes()
    # CalculiX has the last two midside nodes the other way round.
    order = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]
    disc, *pads = (gmsh.model.mesh.getElementsByType(TETRAHEDRON_10, tag)[1].reshape(-1, 10)[:, order] for [(_, tag)] in pieces)
    return dict(zip(tags.tolist(), xyz.reshape(-1, 3))), disc.tolist(), np.vstack(pads).tolist()


def is_held(x, y, z):
    return math.hypot(x, y) < BORE + 1e-6 or abs(z - THICKNESS / 2) > THICKNESS / 2 + PAD_THICKNESS - 1e-6


def main(size, path):
    nodes, disc, pads = mesh(float(size))
    shared = sorted({node for element in disc for node in element} & {node for element in pads for node in element})
    twins = {node: max(nodes) + 1 + k for k, node in enumerate(shared)}
    nodes.update({twin: nodes[node] for node, twin in twins.items()})
    parts = {"DISC": disc, "PADS": [[twins.get(node, node) for node in element] for element in pads]}

    lines = ["*NODE", *(f"{node},{x:.9f},{y:.9f},{z:.9f}" for node, (x, y, z) in nodes.items())]
    first = 1
    for name, elements in parts.items():
        young, poisson, density = MATERIALS[name]
        lines += [f"*ELEMENT,TYPE=C3D10,ELSET={name}", *(",".join(map(str, [first + k, *element])) for k, element in enumerate(elements))]
        lines += [f"*MATERIAL,NAME={name}", "*ELASTIC", f"{young},{poisson}", "*DENSITY", f"{density}"]
        lines += [f"*SOLID SECTION,ELSET={name},MATERIAL={name}"]
        first += len(elements)
    lines += ["*BOUNDARY", *(f"{node},1,3" for node, position in nodes.items() if is_held(*position))]
    lines += ["*STEP", "*FREQUENCY,SOLVER=MATRIXSTORAGE", "*END STEP"]
    with open(path, "w") as deck:
        deck.write("\n".join(lines) + "\n")

    # Each pair of nodes that touch: the disc's, the pad's, and the disc's outward normal along z.
    with open(path.replace(".inp", "-pairs.csv"), "w") as pairs:
        pairs.write("disc,pad,x,y,normal\n")
        for node, twin in twins.items():
            x, y, z = nodes[node]
            pairs.write(f"{node},{twin},{x:.9f},{y:.9f},{1 if z > THICKNESS / 2 else -1}\n")


main(*sys.argv[1:])
