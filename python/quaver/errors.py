"""What a failed call raises. Running out of memory is Python's own MemoryError."""


class QuaverError(Exception):
    """The message gives the file, the place and the cure."""


class InputError(QuaverError, ValueError):
    """The job, or a file or an array that it names, is wrong."""


class NumericError(QuaverError, ArithmeticError):
    """A computation broke down."""


class OutputError(QuaverError, OSError):
    """Results could not be written."""


class QuaverWarning(UserWarning):
    """Something to know before trusting a result, such as a tolerance that was not reached."""
