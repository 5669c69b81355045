from dataclasses import dataclass

from kinesolve.addon.batch.options import BatchOptions
from kinesolve.addon.batch.output.keys import settings_keys
from kinesolve.addon.batch.output.records import STATE
from kinesolve.addon.batch.sources import find_takes
from kinesolve.addon.core.settings import setting
from kinesolve.addon.solvers.options import SolveOptions


@dataclass(frozen=True)
class LaterSolveOptions(SolveOptions):
    novelty: bool = setting(bool, True, "Novelty", "An option of a later release")


def test_a_new_option_changes_the_keys_only_when_it_is_set():
    stored = settings_keys(BatchOptions())
    assert settings_keys(BatchOptions(solve=LaterSolveOptions())) == stored
    assert not set(settings_keys(BatchOptions(solve=LaterSolveOptions(novelty=False))).values()) & set(stored.values())


def test_a_record_of_a_later_release_stops_the_batch_and_stays(add_take, solve, out, capsys):
    take, record = add_take("walk.c3d"), out / STATE / "walk.record"
    record.parent.mkdir(parents=True)
    record.write_text(later := '{"format_version": 99, "take": {"files": {"walk.npz": "key"}}}')
    (out / "walk.npz").touch()
    assert solve(take) == 2
    assert "a later release of Kinesolve made the results of walk" in capsys.readouterr().err
    assert record.read_text() == later
    assert find_takes([str(out.parent)]) == [take]
