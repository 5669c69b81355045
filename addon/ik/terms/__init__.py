"""What the optimiser is asked to satisfy, one term a module."""

from .above import Above
from .balance import Balance
from .base import Observation, Term
from .direction import Direction
from .orientation import Orientation
from .position import Position
from .reprojection import Reprojection
from .stationary import Stationary

__all__ = [
    "Above",
    "Balance",
    "Direction",
    "Observation",
    "Orientation",
    "Position",
    "Reprojection",
    "Stationary",
    "Term",
]
