"""Unit quaternions, WXYZ, with any leading shape. NaN in gives NaN out."""

from typing import Any

import numpy as np

from ..core.arrays import Array

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])
UP = np.array([0.0, 0.0, 1.0])
Y_UP_TO_Z_UP = np.array([np.sqrt(0.5), np.sqrt(0.5), 0.0, 0.0])
"""(x, y, z) -> (x, -z, y). As a root rotation, it stands the body upright and facing -Y."""


def dot(a: Array, b: Array) -> Array:
    """Along the last axis. Like `cross`, several times faster than numpy's own for short vectors."""
    return np.einsum("...i,...i->...", a, b)


def cross(a: Array, b: Array) -> Array:
    ax, ay, az, bx, by, bz = a[..., 0], a[..., 1], a[..., 2], b[..., 0], b[..., 1], b[..., 2]
    return np.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def length(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Array) -> Array:
    """Vectors or quaternions scaled to length 1. Zero stays zero."""
    return vectors / np.maximum(length(np.asarray(vectors))[..., None], 1e-12)


def _components(values: Array) -> list[Array]:
    """Each as an array of its own, on which arithmetic is vectorised."""
    values = np.asarray(values)
    return [values[..., index].copy() for index in range(values.shape[-1])]


def multiply(a: Array, b: Array) -> Array:
    """The rotation `b`, then `a`."""
    (aw, ax, ay, az), (bw, bx, by, bz) = _components(a), _components(b)
    return np.stack(
        [
            aw * bw - ax * bx - ay * by - az * bz,
            aw * bx + ax * bw + ay * bz - az * by,
            aw * by - ax * bz + ay * bw + az * bx,
            aw * bz + ax * by - ay * bx + az * bw,
        ],
        axis=-1,
    )


def inverse(q: Array) -> Array:
    return q * np.array([1, -1, -1, -1], dtype=q.dtype)


def rotate(q: Array, vectors: Array) -> Array:
    (w, x, y, z), (a, b, c) = _components(q), _components(vectors)
    i, j, k = 2 * (y * c - z * b), 2 * (z * a - x * c), 2 * (x * b - y * a)
    return np.stack([a + w * i + y * k - z * j, b + w * j + z * i - x * k, c + w * k + x * j - y * i], axis=-1)


def from_rotvec(rotvec: Array) -> Array:
    half = length(np.asarray(rotvec))[..., None] / 2
    return np.concatenate([np.cos(half), rotvec * (0.5 * np.sinc(half / np.pi))], axis=-1)


def to_rotvec(q: Array) -> Array:
    """Axis times angle, the short way round."""
    sine = np.maximum(length(q[..., 1:])[..., None], 1e-12)
    return q[..., 1:] * np.copysign(2 * np.arctan2(sine, np.abs(q[..., :1])) / sine, q[..., :1])


def wrapped(angles: Array) -> Array:
    """The same angles, from -pi to pi."""
    return (angles + np.pi) % (2 * np.pi) - np.pi


def about_z(angle: Array | float) -> Array:
    """A turn about the vertical."""
    return from_rotvec(np.multiply.outer(angle, [0.0, 0.0, 1.0]))


def to_matrix(q: Array) -> Array:
    w, x, y, z = _components(q)
    rows: list[list[Any]] = [
        [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
        [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
        [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ]
    return np.stack([entry for row in rows for entry in row], axis=-1).reshape(*q.shape[:-1], 3, 3)


def from_matrix(matrix: Array) -> Array:
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = np.moveaxis(matrix, (-2, -1), (0, 1))
    # Each row is the quaternion times one of its components; the largest is the best conditioned.
    scaled = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    best = np.argmax(np.einsum("ii...->i...", scaled), axis=0)
    return unit(np.moveaxis(np.take_along_axis(scaled, np.asarray(best)[None, None], axis=0)[0], 0, -1))


def angle_between(a: Array, b: Array) -> Array:
    """The geodesic angle between two rotations."""
    return length(to_rotvec(multiply(inverse(a), b)))


def vector_angle(a: Array, b: Array) -> Array:
    """The angle between two vectors."""
    return np.arctan2(length(np.cross(a, b)), dot(a, b))


def between(a: Array, b: Array) -> Array:
    """The smallest rotation that turns the direction `a` into `b`."""
    a, b = np.broadcast_arrays(unit(a), unit(b))
    scalar = 1 + dot(a, b)[..., None]
    any_normal = cross(a, np.eye(3)[np.argmin(np.abs(a), axis=-1)])
    return unit(np.concatenate([scalar, np.where(scalar < 1e-10, any_normal, cross(a, b))], axis=-1))


def best_fit(source: Array, target: Array) -> Array:
    """The rotation that best turns the vectors `source` (..., N, 3) into `target`. NaN vectors are left out."""
    u, _, vt = np.linalg.svd(np.swapaxes(np.nan_to_num(target), -1, -2) @ np.nan_to_num(source))
    u[..., 2] *= np.sign(np.linalg.det(u @ vt))[..., None]
    return from_matrix(u @ vt)


def mean(q: Array) -> Array:
    """The average rotation over the first axis, whatever the signs. NaN samples are left out."""
    seen = np.nan_to_num(q)
    return np.linalg.eigh(np.einsum("t...i,t...j->...ij", seen, seen))[1][..., -1]


def slerp(a: Array, b: Array, share: Array | float) -> Array:
    """The rotation `share` of the way from `a` to `b`; `share` broadcasts against their leading shape."""
    return multiply(a, from_rotvec(to_rotvec(multiply(inverse(a), b)) * np.asarray(share)[..., None]))


def continuous(q: Array) -> Array:
    """The same rotations, with signs that do not flip along the first axis."""
    flips = np.cumsum(dot(q[1:], q[:-1]) < 0, axis=0) % 2 == 1
    steady = q.copy()
    np.negative(q[1:], out=steady[1:], where=flips[..., None])
    return steady
