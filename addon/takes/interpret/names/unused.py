"""Say which of a file's body tracks no solver will use."""

from ...options import LoadOptions
from ...recording import Recording, seen_tracks
from ...take import TakeKind
from . import aliases
from .identify import Identity
from .naming import recognise

_LIMB_JOINTS = {f"{side}_{part}" for side in ("left", "right") for part in ("elbow", "wrist", "knee", "ankle")}
_WORN_TRACKERS = ("pelvis", "chest", "upper_arm", "thigh", "shin", "foot")


def unused_tracks(recording: Recording, identity: Identity, options: LoadOptions) -> tuple[str, ...]:
    """Notes about the tracks of `recording` that seem to be on the body, and have no role in `identity`."""
    kept = identity.recording
    if identity.kind is TakeKind.POSES:
        return ()
    tracks = zip(identity.names, kept.labels, seen_tracks(kept.positions), strict=True)
    unnamed = [label for name, label, is_seen in tracks if is_seen and not name and label not in options.names]
    if identity.kind is TakeKind.HEADSET:
        worn = [unnamed[i] for name, i in recognise(unnamed, aliases.BODIES).items() if name.endswith(_WORN_TRACKERS)]
        return _note("A headset take is solved from the head and hands, so these trackers are not used", worn)
    if identity.kind is TakeKind.RIGID_BODIES and recording.orientations is not None:
        points = [label for label in recording.labels if label not in kept.labels and ":" not in label]
        lost = [points[i] for name, i in recognise(points, aliases.BODIES).items() if name not in identity.names]
        return _note("These tracks have no rotations, and are not used", lost)
    if identity.kind is TakeKind.KEYPOINTS and not set(identity.names) >= _LIMB_JOINTS:
        return _note("These keypoints have unknown names, and are not used until you assign them", unnamed)
    return ()


def _note(text: str, labels: list[str]) -> tuple[str, ...]:
    return (f"{text}: {', '.join(labels[:6])}{', ...' * (len(labels) > 6)}.",) if labels else ()
