"""Starts a table script in Python 2.7 or 3, with tscaster's dvbobjects: launcher.py SCRIPT [ARG...]"""
import binascii
import os
import sys
import types

HERE = os.path.dirname(os.path.abspath(__file__))
PACKAGE_FOLDER = os.path.join(HERE, "package")


class PackageFinder(object):
    """Finds our dvbobjects, even when the script puts a copy of OpenCaster's first on its path."""

    def find_spec(self, name, path=None, target=None):
        if name == "dvbobjects":
            from importlib.machinery import PathFinder
            return PathFinder.find_spec(name, [PACKAGE_FOLDER])

    def find_module(self, name, path=None):
        return self if name == "dvbobjects" else None

    def load_module(self, name):
        import imp
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name]._codec = sys.modules["dvbobjects._codec"]
        return imp.load_module(name, *imp.find_module(name, [PACKAGE_FOLDER]))


def exact_words():
    words = [binascii.unhexlify(word) for word in os.environ.pop("TSCASTER_WORDS").split(",")[:-1]]
    return words if str is bytes else [os.fsdecode(word) for word in words]


def prepare_commands():
    """Done first, because a script may take os.system by name before it imports dvbobjects."""
    sys.path[0] = os.path.join(PACKAGE_FOLDER, "dvbobjects")
    import _codec
    sys.modules["dvbobjects._codec"] = _codec


def show_without_our_frames(kind, error, trace):
    while trace and trace.tb_frame.f_code.co_filename.startswith(HERE):
        trace = trace.tb_next
    if str is not bytes:
        error.__traceback__ = trace
    sys.__excepthook__(kind, error, trace)


def main():
    path = sys.argv[1]
    sys.argv = [path] + exact_words()
    prepare_commands()
    sys.path[0] = os.path.dirname(os.path.realpath(path))
    sys.path.append(os.path.join(HERE, "fallbacks"))
    sys.meta_path.insert(0, PackageFinder())
    sys.excepthook = show_without_our_frames
    script = types.ModuleType("__main__")
    script.__file__ = path
    # Python 2 empties a module that nothing refers to.
    sys.modules["_tscaster_launcher"] = sys.modules["__main__"]
    sys.modules["__main__"] = script
    sys.modules["dvbobjects._codec"].run_file(path, script.__dict__)


main()
