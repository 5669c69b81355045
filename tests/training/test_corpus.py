import tarfile
from dataclasses import replace

import numpy as np
import pytest
from kinesolve.addon.body import rotations as rot
from kinesolve.addon.body.angles import to_angles
from kinesolve.addon.body.feet import soles
from kinesolve.addon.body.skeleton import JOINT
from kinesolve.addon.core.errors import KinesolveError
from kinesolve.tools.samples.source import sample_motion
from kinesolve.training import corpus


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(corpus, "CACHE", tmp_path / "cache")
    (tmp_path / "motion" / "mine").mkdir(parents=True)
    return tmp_path / "motion"


def save_amass(path, motion):
    poses = np.pad(rot.to_rotvec(motion.rotations[:, :22]).reshape(len(motion), -1), ((0, 0), (0, 90)))
    np.savez(path, poses=poses, trans=motion.root + 0.5, mocap_framerate=120.0)


def test_an_amass_folder_is_split_resampled_and_grounded(folder):
    motion = sample_motion()
    for number in range(10):
        save_amass(folder / "mine" / f"{number}.npz", motion)
    np.savez(folder / "shape.npz", betas=np.zeros(16))
    splits = [corpus.load_clips(split, folder=folder) for split in corpus.SPLITS]
    assert sorted(clip.name for clips in splits for clip in clips) == [f"mine/{number}" for number in range(10)]
    assert len(splits[0]) >= 7
    found = splits[0][0].motion
    assert found.fps == 60
    assert rot.angle_between(found.rotations, motion.rotations[::2]).max() < 1e-3
    assert abs(np.median(soles(found)[..., 2].min(axis=1))) < 0.02


def test_flipped_feet_are_left_out(folder):
    motion = sample_motion()
    motion.rotations[150:200, JOINT["left_ankle"]] = [0, 0, 0, 1]
    save_amass(folder / "mine" / "flipped.npz", motion)
    assert [len(clip.motion) for clip in corpus.load_clips("train", folder=folder)] == [75, 80]


def test_an_empty_folder_is_refused(folder):
    with pytest.raises(KinesolveError, match="no BVH or AMASS"):
        corpus.load_clips("train", folder=folder)


def test_a_clip_is_cut_at_a_jump_and_not_at_a_leap():
    motion = sample_motion()
    assert [len(piece) for piece in corpus.cut_at_jumps(motion)] == [360]
    jumped = replace(motion, root=motion.root + (np.arange(360) >= 200)[:, None] * [0.4, 0, 0])
    assert [len(piece) for piece in corpus.cut_at_jumps(jumped)] == [200, 160]


@pytest.mark.parametrize("source", ["cmu_full", "cmu_bulk", "accad"])
def test_each_source_stands_on_hinged_legs(data, folder, source):
    with tarfile.open(data / "motion" / f"{source}.tar.xz") as archive:
        first = next(member for member in archive if member.isfile())
        (folder / "mine" / "take.bvh").write_bytes(archive.extractfile(first).read())
    motion = corpus.load_clips("train", folder=folder)[0].motion
    angles = np.degrees(to_angles(motion.rotations[:, 1:]))
    hinges = angles[:, [JOINT[name] - 1 for name in ("left_knee", "right_knee", "left_elbow", "right_elbow")]]
    assert hinges[..., 0].min() > -12 and np.abs(hinges[..., 1]).max() < 20
    assert abs(np.median(angles[:, :2, 1])) < 10  # no splay
    assert abs(np.median(soles(motion)[..., 2].min(axis=1))) < 0.02
    assert 1.5 < motion.skeleton.height < 1.9
