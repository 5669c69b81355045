import kinesolve
import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.hands.joints import THUMB, WRISTS, finger_angles, posed_places

pytestmark = pytest.mark.usefixtures("filmed_walk")


@pytest.mark.parametrize("handedness", ["right", "left"])
def test_raised_open_hands_are_solved_open_with_their_thumbs_inwards(data, handedness):
    path = data / "footage/caliscope_upper_body.mp4"
    solution = kinesolve.solve(kinesolve.load_take(path, first_frame=6, last_frame=11, handedness=handedness))
    motion, frame = solution.motion, 3
    assert np.degrees(finger_angles(motion.hands)[frame, :, :THUMB, :, 0].sum(axis=-1)).max() < 60
    tips = rot.rotate(motion.world_rotations[:, WRISTS, None], posed_places(motion.hands)[:, :, :, -1])
    places = solution.camera.project((motion.joints[:, WRISTS, None] + tips).reshape(len(motion), -1, 3))[frame]
    left, right = places.reshape(2, 5, 2)
    assert left[THUMB, 0] < left[:THUMB, 0].min() and right[THUMB, 0] > right[:THUMB, 0].max()


def test_hands_that_are_too_small_to_read_keep_their_pose(filmed_walk):
    assert kinesolve.load_take(filmed_walk.video).hands is None
