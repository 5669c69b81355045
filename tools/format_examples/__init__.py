"""One short motion written in every format that Kinesolve reads, for tests and for trying the readers.

python -m kinesolve.tools.format_examples FOLDER
"""

from . import headset, optical, points, poses
from .example import Example, Writer

__all__ = ["WRITERS", "Example"]

WRITERS: dict[str, Writer] = {
    write.__name__: write for module in (optical, headset, points, poses) for write in module.WRITERS
}
