"""The part of os that table scripts use."""
import _posix
import posixpath as path
from _posix import chdir, chmod, environ, getcwd, getpid, listdir, mkdir, rename, rmdir, system, unlink, urandom

name, sep, pathsep, linesep, curdir, pardir, extsep, devnull = "posix", "/", ":", "\n", ".", "..", ".", "/dev/null"
error = OSError
remove = unlink


def getenv(key, default=None):
    return environ.get(key, default)


def makedirs(name, mode=0777):
    parent = path.dirname(name.rstrip("/"))
    if parent and not path.exists(parent):
        makedirs(parent, mode)
    if path.basename(name) != "." or not path.isdir(name):
        mkdir(name, mode)
