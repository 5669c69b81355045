"""Options for takes from video."""

from dataclasses import dataclass

from ...core.settings import setting


@dataclass(frozen=True)
class VideoOptions:
    online: bool = setting(bool, False, "Online", "Filter each frame from earlier frames only, as a live solver would")
    quamo_weights: str | None = setting(
        str, None, "QuaMo Weights", "Any ONNX file of your own QuaMo run; the other two lie beside it", is_path=True
    )
