"""Options for headset takes."""

from dataclasses import dataclass

from ...core.settings import setting


def _angle(label: str, help: str) -> float | None:
    return setting(float, None, label, f"{help}, in degrees", bounds=(-180, 180))


def _distance(label: str, help: str) -> float | None:
    return setting(float, None, label, f"{help}, in metres", bounds=(-0.5, 0.5))


@dataclass(frozen=True)
class HeadsetOptions:
    """What is left at None is estimated. Controller values are the right hand's; the left hand's mirror them."""

    floor: float | None = setting(float, None, "Floor", "Height of the floor in the take, in metres", bounds=(-10, 10))
    headset_forward: float | None = _distance("Headset Forward", "How far the headset is in front of the head joint")
    headset_up: float | None = _distance("Headset Up", "How far the headset is above the head joint")
    headset_pitch: float | None = _angle("Headset Pitch", "How far the headset looks up when the head is level")
    controller_forward: float | None = _distance("Controller Forward", "From wrist to controller, along the hand")
    controller_up: float | None = _distance("Controller Up", "From wrist to controller, towards the thumb")
    controller_in: float | None = _distance("Controller In", "From wrist to controller, out of the palm")
    controller_pitch: float | None = _angle("Controller Pitch", "How far the controller points up, towards the thumb")
    controller_yaw: float | None = _angle("Controller Yaw", "How far the controller points in, towards the palm")
    controller_roll: float | None = _angle("Controller Roll", "How far the controller's top leans towards the palm")
    kinest_weights: str | None = setting(
        str, None, "KineST Weights", "An ONNX file that you trained, in place of the bundled one", is_path=True
    )
