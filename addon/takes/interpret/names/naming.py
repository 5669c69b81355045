"""Match labels to the names of `vocabulary`, whatever their case, prefix and separators."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

WORD = re.compile(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+|[^\W\d_]+")
_SIDES = {
    "l": "left",
    "left": "left",
    "r": "right",
    "right": "right",
    "lt": "left",
    "rt": "right",
    "lx": "left",
    "rx": "right",
}
_FILLERS = {"tracker", "marker", "joint", "rb", "rigid", "body", "segment", "cluster", "transform", "jnt"}
_SPACES = {"world", "global", "local", "pose", "device", "raw"}  # as in head_world_pos_x
_FUSED = re.compile(r"(left|right|l|r)(.+)|(.+?)(left|right)")
# Before a known word, these words name another body part. They are not a person's prefix.
_NO_PREFIX = {
    *_SIDES,
    "upper",
    "lower",
    "fore",
    "front",
    "back",
    "top",
    "mid",
    "inner",
    "outer",
    "mass",
    "face",
    "hand",
}


@dataclass(frozen=True)
class Match:
    track: int
    prefix: str  # what stood before the name, such as the subject


def words(label: str) -> list[str]:
    return [word.lower() for word in WORD.findall(unicodedata.normalize("NFKC", label[:200]))]


def is_metric(prefix: str) -> bool:
    """Whether a prefix marks the world landmarks of a file that also holds the image's."""
    return "world" in prefix.lower() or "3d" in prefix.lower()


def same_spelling(labels: Sequence[str]) -> list[str]:
    """Labels that differ only in case, spaces or punctuation, each spelled as the commonest of them."""
    usual: dict[str, str] = {}
    spellings = {label: usual.setdefault("".join(words(label)), label) for label, _ in Counter(labels).most_common()}
    return [spellings[label] for label in labels]


@lru_cache(maxsize=4096)
def readings(label: str) -> tuple[tuple[str, str, str], ...]:
    """Every way to read a label as prefix, side and part, the shortest prefix first."""
    subject, _, rest = unicodedata.normalize("NFKC", label).rpartition(":")
    found = [(match.start(), match[0].lower()) for match in WORD.finditer(rest[:200])]
    result = []
    for skip, (start, _) in enumerate(found[:8]):
        if skip and found[skip - 1][1] in _NO_PREFIX:
            break
        prefix = ":".join(filter(None, (subject.strip(), rest[:start].strip(" _-./|"))))
        parts = [word for _, word in found[skip:] if word not in _FILLERS]
        parts = parts[:-1] if len(parts) > 1 and parts[-1] in _SPACES else parts
        result += [(prefix, side, part) for side, part in _sided(parts) if part != "-" or not skip]
    return tuple(result)


def _sided(parts: list[str]) -> Iterator[tuple[str, str]]:
    joined = "".join(parts)
    yield "", joined
    for index, word in enumerate(parts):
        if word in _SIDES:
            yield _SIDES[word], "".join(parts[:index] + parts[index + 1 :]) or "-"
    if fused := _FUSED.fullmatch(joined):
        yield _SIDES[fused[1] or fused[4]], fused[2] or fused[3]
    if joined[-1:] in ("l", "r") and len(joined) > 3:
        yield _SIDES[joined[-1]], joined[:-1]


def _entries(aliases: Mapping[str, str]) -> Iterator[tuple[str, str, list[str]]]:
    """Name, side and aliases."""
    for name, spellings in aliases.items():
        if not name.startswith("*"):
            yield name, "", spellings.split()
            continue
        for side in ("left", "right"):
            yield side[0].upper() + name[1:] if name.isupper() else f"{side}_{name[1:]}", side, spellings.split()


def candidates(labels: Sequence[str], aliases: Mapping[str, str]) -> dict[str, list[Match]]:
    """For each name, the tracks that match it, best alias first. Each label is read with its shortest prefix."""
    entries = list(_entries(aliases))
    known = {(side, alias) for _, side, spellings in entries for alias in spellings}
    by_reading: dict[tuple[str, str], list[Match]] = {}
    for track, label in enumerate(labels):
        reading = next((reading for reading in readings(label) if reading[1:] in known), None)
        if reading:
            by_reading.setdefault(reading[1:], []).append(Match(track, reading[0]))
    return {
        name: [match for alias in spellings for match in by_reading.get((side, alias), [])]
        for name, side, spellings in entries
    }


def recognise(labels: Sequence[str], aliases: Mapping[str, str]) -> dict[str, int]:
    """Name -> track, each track at most once. Tracks with the commonest prefix go first."""
    options = candidates(labels, aliases)
    usual = Counter(match.prefix for matches in options.values() for match in matches)
    named: dict[str, int] = {}
    for name, matches in options.items():
        free = [match for match in matches if match.track not in named.values()]
        if free:
            named[name] = max(free, key=lambda match: usual[match.prefix]).track
    return named


def given_names(labels: Sequence[str], names: Mapping[str, str]) -> dict[int, str]:
    """Track -> its name in the user's map. Keys may leave out the subject, so that one map serves everyone."""
    given = {label.casefold(): name for label, name in names.items()} | dict(names)
    found = {}
    for track, label in enumerate(distinct(labels)):
        bare = label.rpartition(":")[2]
        if keys := [key for key in (label, bare, label.casefold(), bare.casefold()) if key in given]:
            found[track] = given[keys[0]]
    return found


def distinct(labels: Sequence[str]) -> tuple[str, ...]:
    """The labels, with its track's number after each that repeats an earlier one."""
    found: dict[str, None] = {}
    for track, label in enumerate(labels):
        while label in found:
            label = f"{label} ({track + 1})"
        found[label] = None
    return tuple(found)
