"""One module a file format. Pickles name these errors here."""

from rowreduce.support.errors import InputError


class FileError(InputError, OSError):
    """A file could not be opened."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file or folder."""
