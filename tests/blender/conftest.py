import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import from_angles
from kinesolve.addon.body.limits import preset
from kinesolve.addon.body.motion import Motion
from kinesolve.addon.body.skeleton import DEFAULT_SKELETON, JOINTS
from kinesolve.addon.finish.solution import Solution

bpy = pytest.importorskip("bpy")


@pytest.fixture(autouse=True)
def scene():
    """An empty scene at 30 frames a second, for every test."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.render.fps = 30
    return bpy.context.scene


@pytest.fixture
def addon(scene):
    """The add-on, registered. Yields the scene's settings."""
    from kinesolve import registration

    registration.register()
    yield scene.kinesolve
    registration.unregister()


@pytest.fixture
def make_solution():
    """Makes a solution in which every joint swings within its limits while the body travels and spins."""

    def make(frames=30, fps=30.0, skeleton=DEFAULT_SKELETON, errors=None, name="walk.c3d", swing=0.5):
        limits = preset("anatomical")
        time = np.arange(frames) / fps
        phases = np.random.default_rng(0).uniform(0, 2 * np.pi, limits.lower.shape)
        wave = np.sin(4 * time[:, None, None] + phases)
        angles = np.clip(swing * wave * np.where(wave > 0, limits.upper, -limits.lower), limits.lower, limits.upper)
        pelvis = rot.multiply(rot.about_z(8 * time), rot.Y_UP_TO_Z_UP)
        rotations = np.concatenate([pelvis[:, None], from_angles(angles)], axis=1)
        root = np.stack([time, 0.5 * time, 0.95 + 0.05 * np.sin(6 * time)], axis=-1)
        motion = Motion(skeleton, rotations, root, fps)
        errors = np.zeros((frames, len(JOINTS))) if errors is None else errors
        contacts = np.stack([time % 1 < 0.5, time % 1 >= 0.5], axis=-1)
        return Solution(name, "kinepose", motion, motion, errors, contacts, limits, np.zeros(10), {}, (), {})

    return make


@pytest.fixture
def posed_joints():
    """Gives the world positions (T, B, 3) of an armature's bone heads on some frames, as Blender evaluates them."""

    def posed(armature, frames, bones=JOINTS):
        heads = []
        for frame in frames:
            bpy.context.scene.frame_set(int(frame))
            heads.append([armature.matrix_world @ armature.pose.bones[name].head for name in bones])
        return np.array(heads)

    return posed
