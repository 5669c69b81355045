import re

from kinesolve.addon.batch.output.records import Record
from kinesolve.addon.batch.output.summary import write_summary
from kinesolve.addon.core.problem import Problem

POP = Problem("pop", ("head",), 7, 7, "The head <pops>.").to_json()
SWAP = Problem("swap", (), 3, 9, "Left and right were swapped.", repaired=True).to_json()


def test_problems_are_listed_and_sort_the_takes(out, summary):
    problems = {"a": [], "b": [SWAP] * 3, "c": [POP, POP, SWAP], "d": None, "e": [POP]}
    errors = {"a": 9, "b": 1, "c": 2, "d": 3, "e": 4}
    out.mkdir()
    records = [
        Record(name, name, solver="RBM", problems=problems[name], mean_error=errors[name], worst_error=9)
        for name in problems
    ]
    write_summary([*records, Record("f", "f", error="It is empty.")], out)
    rows = summary()
    assert [(rows[name]["problems"], rows[name]["repairs"]) for name in "acd"] == [("0", "0"), ("2", "1"), ("", "")]
    assert rows["c"]["problem_list"].endswith("Frame 7: The head <pops>. | Frames 3 to 9, repaired: " + SWAP["text"])

    page = (out / "summary.html").read_text(encoding="utf-8")
    assert "2 with problems" in page and "&lt;pops&gt;" in page and page.count("Not checked") == 1
    for order, wanted in {"problems": "fcebad", "error": "faedcb", "name": "abcdef"}.items():
        ranks = re.findall(rf"--{order}:(\d);.*?<h2>(\w)", page)
        assert "".join(name for _, name in sorted(ranks)) == wanted
        assert f'id="{order}"' in page and f"#{order}:checked ~ main section {{ order: var(--{order})" in page
