"""The second half of labelling: each marker on its bone of a calibrated body."""
