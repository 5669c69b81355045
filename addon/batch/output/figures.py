"""A thumbnail and an error plot of a solve, as SVG. They hold only numbers and fixed words."""

import numpy as np

from ...body import rotations as rot
from ...body.motion import Motion
from ...body.skeleton import JOINT, JOINTS, PARENTS
from ...core.arrays import Array
from ...scene.heatmap.ramp import srgb_at

_WIDTH, _HEIGHT = 360, 150
_POSES = 4
_VIEW_TURN = np.radians(35)  # from straight ahead
_GIRTHS = {"pelvis": 0.17, "spine": 0.22, "hip": 0.13, "knee": 0.09, "collar": 0.1}  # bone widths in metres
_PLOT_POINTS = 160
_LEFT, _RIGHT, _TOP, _BOTTOM = 36, _WIDTH - 6, 22, _HEIGHT - 18


def thumbnail(motion: Motion, errors: Array, error_range: float) -> str:
    """Poses spread over the take, coloured by `errors` (T, 24) in degrees."""
    frames = ((np.arange(_POSES) + 0.5) / _POSES * len(motion)).astype(int)
    poses = motion[frames]
    ahead = rot.rotate(poses.rotations[0, 0], np.array([0.0, 0.0, 1.0]))
    to_view = rot.about_z(np.array(_VIEW_TURN - np.pi / 2 - np.arctan2(ahead[1], ahead[0])))
    head = poses.points(np.array([JOINT["head"]]), np.array([[0, 0.08 * motion.skeleton.size, 0]]))
    points = rot.rotate(to_view, np.concatenate([poses.joints, head], axis=1) - poses.root[:, None])
    points[..., 2] -= points[..., 2].min(axis=1, keepdims=True)
    scale = (_HEIGHT - 28) / max(motion.skeleton.height - 0.1, points[..., 2].max())
    x = (np.arange(_POSES)[:, None] + 0.5) * _WIDTH / _POSES + points[..., 0] * scale
    y = _HEIGHT - 12 - points[..., 2] * scale
    bones = [*((PARENTS[joint], joint) for joint in range(1, len(JOINTS))), (JOINT["head"], len(JOINTS))]
    shapes = [f'<rect width="{_WIDTH}" height="{_HEIGHT}" rx="6" fill="#e4e6ea"/>']
    for pose, frame in enumerate(frames):
        for start, end in sorted(bones, key=lambda bone: -points[pose, list(bone), 1].sum()):  # the far ones first
            girth = 0.18 if end == len(JOINTS) else _GIRTHS.get(JOINTS[start].split("_")[-1].rstrip("123"), 0.07)
            shapes.append(
                f'<path d="M{x[pose, start]:.1f} {y[pose, start]:.1f}L{x[pose, end]:.1f} {y[pose, end]:.1f}" '
                f'stroke="{_colour(errors[frame, start] / error_range)}" stroke-width="{girth * scale:.1f}"/>'
            )
    return _svg("Four poses of the take", shapes)


def error_plot(errors: Array, fps: float) -> str:
    """The mean and the worst joint of `errors` (T, 24), in degrees, over time."""
    if not np.isfinite(errors).any():
        return _svg("No error", [f'<text x="{_LEFT}" y="{_HEIGHT / 2}">The take holds nothing to compare with.</text>'])
    spans = [span[np.isfinite(span)] for span in np.array_split(errors, min(len(errors), _PLOT_POINTS))]
    mean, worst = np.array([(span.mean(), span.max()) if span.size else (np.nan, np.nan) for span in spans]).T
    top = 5 * max(1, int(np.ceil(np.nanmax(worst) / 5)))
    shapes = [
        f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="#99a"/>',
        f'<text x="{_LEFT - 4}" y="{_TOP + 4}" text-anchor="end">{top}°</text>',
        f'<text x="{_LEFT - 4}" y="{_BOTTOM + 4}" text-anchor="end">0°</text>',
        f'<text x="{_RIGHT}" y="{_HEIGHT - 4}" text-anchor="end">{len(errors) / fps:.1f} s</text>',
    ]
    for index, (label, values, colour) in enumerate([("worst joint", worst, "#b85c00"), ("mean", mean, "#31688e")]):
        shapes.append(f'<path d="{_line(values / top)}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        shapes.append(f'<text x="{_LEFT + 8 + 80 * index}" y="12" fill="{colour}">{label}</text>')
    return _svg("Joint error over time", shapes)


def _line(shares: Array) -> str:
    """SVG path data for `shares` of the plot's height, with a gap at each NaN."""
    points = zip(np.linspace(_LEFT, _RIGHT, len(shares)), _BOTTOM + (_TOP - _BOTTOM) * shares, strict=True)
    joined = np.append(False, np.isfinite(shares[:-1]))
    steps = zip(joined, points, strict=True)
    return "".join(f"{'L' if follows else 'M'}{x:.1f} {y:.1f}" for follows, (x, y) in steps if np.isfinite(y))


def _colour(share: float) -> str:
    if np.isnan(share):
        return "#a0a0a0"
    return "#" + np.round(255 * srgb_at(share)).astype(np.uint8).tobytes().hex()


def _svg(label: str, shapes: list[str]) -> str:
    size = f'width="{_WIDTH}" height="{_HEIGHT}" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
    return f'<svg {size} role="img" aria-label="{label}" stroke-linecap="round">{"".join(shapes)}</svg>'
