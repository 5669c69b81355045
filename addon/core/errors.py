"""The exceptions that a user is meant to read."""


class KinesolveError(Exception):
    """Something the user can put right. The message is one line: the file, the cause and the way out."""


class TakeError(KinesolveError):
    """A file cannot be read as a take."""


class SolveError(KinesolveError):
    """A take lacks what its solver needs."""
