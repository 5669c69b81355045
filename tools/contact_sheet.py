"""Draw a few frames of a motion side by side, without Blender.

    python -m kinesolve.tools.contact_sheet RESULT.npz SHEET.png

The upper row looks at the body's average front and the lower row at its right side. The body's left is orange.
"""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from ..addon.body import rotations as rot
from ..addon.body.mesh import BodyMesh, builtin_mesh, skin
from ..addon.body.motion import Motion
from ..addon.body.skeleton import JOINTS
from ..addon.core.arrays import Array

_SKIN, _LEFT = np.array([205, 210, 220]), np.array([245, 165, 95])
_LIGHT = rot.unit(np.array([-0.4, -0.75, 0.5]))  # in view space: X right, Y away, Z up
_CELL = (1.7, 2.2)  # width and height in metres, for a body of the default size


def contact_sheet(
    motion: Motion, path: Path | str, points: Array | None = None, frames: Array | None = None, pixels: int = 300
) -> None:
    """Write a picture of `frames` (six, evenly spread, unless given), with the take's `points` (T, N, 3) on top."""
    frames = np.unique(np.linspace(0, len(motion) - 1, 6).astype(int)) if frames is None else np.asarray(frames)
    mesh, shown = builtin_mesh(motion.skeleton), motion[frames]
    surfaces = skin(mesh, shown)
    ahead = rot.rotate(shown.world_rotations[:, 0], np.array([0.0, 0.0, 1.0])).mean(axis=0)
    facing = -np.pi / 2 - np.arctan2(ahead[1], ahead[0])
    scale = pixels / (_CELL[1] * motion.skeleton.size)
    width = round(pixels * _CELL[0] / _CELL[1])
    sheet = Image.new("RGB", (width * len(frames), 2 * pixels))
    for column, (frame, surface) in enumerate(zip(frames, surfaces, strict=True)):
        # The floor stays in view unless the body is far from it.
        base = np.clip(0.0, surface[:, 2].max() - 0.92 * pixels / scale, surface[:, 2].min() + 0.05)
        centre = np.append(shown.root[column, :2], base)
        marks = np.empty((0, 3)) if points is None else points[frame]
        for row, heading in enumerate((facing, facing + np.pi / 2)):
            view = rot.to_matrix(rot.about_z(heading)).T * scale
            cell = _cell(mesh, (surface - centre) @ view, (marks - centre) @ view, -base * scale, (width, pixels))
            ImageDraw.Draw(cell).text((4, 2), str(frame), fill="white")
            sheet.paste(cell, (column * width, row * pixels))
    sheet.save(path)


def _cell(mesh: BodyMesh, surface: Array, marks: Array, floor: float, size: tuple[int, int]) -> Image.Image:
    """One view, painted from back to front. Lengths are in pixels."""
    image = Image.new("RGB", size, (38, 41, 48))
    draw = ImageDraw.Draw(image)
    origin = np.array([size[0] / 2, size[1] * 0.94])
    draw.line([(0, origin[1] - floor), (size[0], origin[1] - floor)], fill=(90, 170, 110))
    corners = surface[mesh.faces]
    normals = rot.unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))
    order = np.argsort(-corners[:, :, 1].sum(axis=1))
    order = order[normals[order, 1] < 0]
    left = (mesh.weights @ [name.startswith("left") for name in JOINTS])[mesh.faces[order, :1]]
    colours = (_SKIN + left * (_LEFT - _SKIN)) * (0.3 + 0.7 * np.maximum(normals[order] @ _LIGHT, 0))[:, None]
    outlines = (origin + corners[order][..., ::2] * [1, -1]).reshape(len(order), -1)
    for outline, colour in zip(outlines.tolist(), (colours.astype(int) @ [1, 1 << 8, 1 << 16]).tolist(), strict=True):
        draw.polygon(outline, fill=colour)
    for x, y in origin + marks[np.isfinite(marks).all(axis=1), ::2] * [1, -1]:
        draw.ellipse((x - 2, y - 2, x + 2, y + 2), fill=(255, 40, 90))
    return image


if __name__ == "__main__":
    from ..addon.results import load_npz

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("result", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    contact_sheet(load_npz(arguments.result).motion, arguments.picture)
