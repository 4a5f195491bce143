"""The part of os.path that table scripts use."""
import _engine
import _posix

sep = "/"
_KIND_BITS, _FILE, _FOLDER = 0170000, 0100000, 0040000


def _kind(path):
    try:
        return _posix.status(path)[0] & _KIND_BITS
    except OSError:
        return None


def exists(path):
    return _kind(path) is not None


def isfile(path):
    return _kind(path) == _FILE


def isdir(path):
    return _kind(path) == _FOLDER


def getsize(filename):
    return _posix.status(filename)[1]


def getmtime(filename):
    return _posix.status(filename)[2]


def isabs(s):
    return s.startswith("/")


def normcase(s):
    return s


def join(a, *parts):
    for part in parts:
        if isabs(part):
            a = part
        else:
            a += part if a == "" or a.endswith("/") else "/" + part
    return a


def split(p):
    at = p.rfind("/") + 1
    return p[:at].rstrip("/") or p[:at], p[at:]


def dirname(p):
    return split(p)[0]


def basename(p):
    return split(p)[1]


def splitext(p):
    if "." not in basename(p).lstrip("."):
        return p, ""
    return p[:p.rfind(".")], p[p.rfind("."):]


def normpath(path):
    slashes = len(path) - len(path.lstrip("/"))
    parts = []
    for part in path.split("/"):
        if part == ".." and parts and parts[-1] != "..":
            parts.pop()
        elif part not in ("", ".") and not (part == ".." and slashes):
            parts.append(part)
    # POSIX gives two leading slashes, and no more, a meaning of their own.
    return path[:0] + ("/" * (slashes if slashes <= 2 else 1) + "/".join(parts) or ".")


def abspath(path):
    return normpath(join(_posix.getcwd(), path))


def realpath(filename):
    if not exists(filename or "."):
        _engine.refuse("realpath() of a file that is not there")
    return _posix.realpath(filename or filename + ".")


def expanduser(path):
    if not path.startswith("~"):
        return path
    if path[1:2] not in ("", "/") or "HOME" not in _posix.environ:
        _engine.refuse("another user's home folder")
    return _posix.environ["HOME"].rstrip("/") + path[1:] or "/"
