"""The module that tracebacks and pickles name for every error and warning."""

from rowreduce.support import errors

for _name, _kind in vars(errors).items():
    if getattr(_kind, "__module__", None) == errors.__name__:
        _kind.__module__ = __name__
        globals()[_name] = _kind
