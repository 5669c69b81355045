"""What the optimiser is asked to satisfy, one term a module."""

from .above import Above
from .base import Observation, Term
from .direction import Direction
from .orientation import Orientation
from .position import Position
from .reprojection import Reprojection
from .stationary import Stationary

__all__ = ["Above", "Direction", "Observation", "Orientation", "Position", "Reprojection", "Stationary", "Term"]
