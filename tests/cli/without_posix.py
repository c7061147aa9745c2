"""Uses the library and the command in a Python that has been stripped of what Windows lacks."""

import os
import pkgutil
import signal
import sys
import warnings
from importlib import import_module
from pathlib import Path

POSIX_MODULES = "fcntl grp pty pwd resource termios tty"
POSIX_NAMES = {
    os: "chown confstr fchmod fchown fdatasync fork geteuid getloadavg getuid killpg mkfifo "
    "O_CLOEXEC O_DIRECTORY O_NOFOLLOW O_NONBLOCK openpty pread pwrite register_at_fork "
    "sched_getaffinity sched_setaffinity statvfs sysconf wait",
    signal: "alarm pause pthread_kill pthread_sigmask setitimer SIGALRM SIGHUP SIGKILL SIGPIPE "
    "SIGQUIT SIGUSR1",
}
TABLE = ",λ,é,水\nα,1,2,3\nβ,4,5,6\n"
FILES = ("txt", "csv", "tsv", "json", "tex", "mtx", "sms", "npy", "csv.gz")
PAGES = ("txt", "md", "tex", "html", "json")


def strip():
    warnings.filterwarnings("error", category=EncodingWarning, module="rowreduce")
    sys.modules.update(dict.fromkeys(POSIX_MODULES.split()))
    for module, names in POSIX_NAMES.items():
        for name in names.split():
            vars(module).pop(name, None)


def use_library():
    import rowreduce as rr

    for module in pkgutil.walk_packages(rr.__path__, "rowreduce."):
        if "dask" not in module.name and "distributed" not in module.name:
            import_module(module.name)
    for field in ("QQ", "RR", "GF(2)", "GF(9)", "GF(65521)"):
        assert rr.rank(rr.identity(70, field=field)) == 70
    print(rr.solve_cases("kx + y = 1; x + ky = 1", unknowns="x y"), rr.det("sqrt(2) 1; pi 1"))
    print(rr.steps("1 2; 3 4", goal="inv"), rr.smith("2 4; 6 8"))
    Path("table.csv").write_bytes(TABLE.encode())
    table = rr.read("table.csv", labels=True, header=True)
    for extension in FILES:
        rr.write(table, f"copy.{extension}")
        assert rr.read(f"copy.{extension}").tolist() == [[1, 2, 3], [4, 5, 6]], extension
    assert rr.read("copy.json").columns == ("λ", "é", "水")


def use_command():
    from rowreduce.cli import main
    from rowreduce.cli.usage import COMMANDS

    for name in ("--version", *COMMANDS):
        assert main([name, "--help"]) == 0, name
    for extension in PAGES:
        assert main(["rref", "table.csv", "--steps", "-o", f"work.{extension}"]) == 0
    assert "水" in Path("work.html").read_text(encoding="utf-8")
    assert main(["practice", "table.csv", "-o", "practice.html"]) == 0
    assert main(["det", "table.csv"]) == 2
    assert main(["nullspace", "-"]) == 0


if __name__ == "__main__":
    strip()
    use_library()
    use_command()
