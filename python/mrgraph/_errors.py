"""What can go wrong. A file that cannot be opened or written raises the usual `OSError`."""


class Error(Exception):
    """The base of mrgraph's own errors."""


class ParameterError(Error, ValueError):
    """An option has a wrong value, or does not go with another."""


class InputError(Error, ValueError):
    """The input is not a graph, or the question has no answer for it."""


class UnknownNodeError(Error, LookupError):
    """An option names an id that is not in the graph."""


class BudgetError(Error, MemoryError):
    """The nodes do not fit `memory`. The message says how much would do."""


class MrgraphWarning(UserWarning):
    """The result may not be what was meant."""
