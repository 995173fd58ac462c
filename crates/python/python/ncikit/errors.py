"""Why a job gave no answer. Each message is complete: for a deck, it names the file, line and key."""


class Error(Exception):
    """The base of all that ncikit raises."""


class InvalidInput(Error, ValueError):
    """The deck, an override or an option is wrong."""


class DeckNotFound(InvalidInput, FileNotFoundError):
    """There is no such file."""


class Unsupported(Error):
    """The deck is sound, but asks for something that has no model."""


class TooLarge(Error, MemoryError):
    """The job would need more memory than the machine has."""


class OutputError(Error, OSError):
    """A file could not be written, or is in the way."""


class Diverged(Error, ArithmeticError):
    """The fields or the momenta of a run stopped being finite."""
