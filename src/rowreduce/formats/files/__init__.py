"""One module for each file format. The errors stay here because pickles name their module."""

from rowreduce.support.errors import InputError


class FileError(InputError, OSError):
    """A file could not be opened."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file or folder."""
