import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON
from kinesolve.addon.solvers.kinest.calibration import HeadsetCalibration


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("yaw", [20, 90, -90])
def test_any_mount_of_a_controller_is_kept_without_a_warning(yaw):
    usual = HeadsetCalibration.usual(DEFAULT_SKELETON, 0.0)
    mount = usual.changed(controller_yaw=yaw, controller_roll=10).mounts[2]
    assert rot.angle_between(usual.with_controller(mount).mounts[2], mount) < 1e-6
