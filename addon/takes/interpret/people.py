"""Split a file into people, and choose one."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ...core.errors import TakeError
from ..markers.performers import split_performers
from ..recording import Recording
from .names import aliases
from .names.naming import candidates, is_metric

_MAX_PREFIXES = 200


def split_people(recording: Recording) -> list[Recording]:
    """One recording per person. People are label prefixes with the same track names. Other tracks are shared."""
    labels = recording.labels
    owners = [label.rpartition(":")[0].strip() for label in labels]
    parts = [label.rpartition(":")[2].strip().lower() for label in labels]
    for table in (aliases.MARKERS, aliases.ESTIMATOR, aliases.BODIES):
        for name, matches in candidates(labels, table).items():
            for match in matches:
                if match.prefix and not owners[match.track]:
                    owners[match.track], parts[match.track] = match.prefix, name
    groups: dict[str, set[str]] = {}
    for owner, part in zip(owners, parts, strict=True):
        if owner and not part.removeprefix("marker").strip(" _").isdigit():
            groups.setdefault(owner, set()).add(part)
    large = [owner for owner, names in groups.items() if len(names) >= 3][:_MAX_PREFIXES]
    alike = {owner for pair in combinations(large, 2) if len(groups[pair[0]] & groups[pair[1]]) >= 3 for owner in pair}
    if not alike:
        return split_performers(recording)
    if world := {owner for owner in alike if is_metric(owner)}:  # beside the same landmarks in the image
        kept = [i for i, owner in enumerate(owners) if owner not in alike - world]
        twins = {part: i for i, (owner, part) in enumerate(zip(owners, parts, strict=True)) if owner in alike - world}
        image = recording.tracks([twins.get(parts[i], i) for i in kept])
        has_twin = np.array([[parts[i] in twins] for i in kept])
        return [recording.tracks(kept).beside([replace(image, positions=np.where(has_twin, image.positions, np.nan))])]
    return [
        replace(recording, person=person).tracks([i for i, o in enumerate(owners) if o == person or o not in alike])
        for person in large
        if person in alike
    ]


def choose_person(recordings: list[Recording], wanted: str | None) -> Recording:
    """The wanted person. By default, the first who is seen at least 90% as long as anyone else."""
    people = [recording.person for recording in recordings]
    listed = ", ".join(people[:12]) + (", ..." if len(people) > 12 else "")
    if wanted and any(people):
        for same in (str.strip, lambda name: name.strip(" :").casefold()):
            for recording in recordings:
                if same(recording.person) == same(wanted):
                    return recording.assuming("person", f"{recording.person} (given)")
        raise TakeError(f"holds no person {wanted!r}; found {listed}. Choose one under Take > Person (--person).")
    if len(recordings) == 1:
        return recordings[0]
    seen = np.array([np.isfinite(recording.positions[..., 0]).any(axis=1).sum() for recording in recordings])
    chosen = recordings[int(np.argmax(seen >= 0.9 * seen.max()))]
    return chosen.assuming("person", f"{chosen.person} (the first of those seen longest)").left_out(
        f"The file holds {len(people)} people ({listed}); {chosen.person} was taken. Choose with Person (--person)."
    )
