"""From pictures to the landmarks of each person, the cuts, and the movement of the background."""
