import runpy
from pathlib import Path


def test_every_public_name_of_the_release_is_still_offered(bpy, shot):
    offered = runpy.run_path(Path(__file__).with_name("public_names.py"))["public_names"]()
    assert set((shot / "public_names.txt").read_text().splitlines()) - offered == set()
