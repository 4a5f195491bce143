"""Brings in what a user has added to a copy of OpenCaster's dvbobjects: whole modules, and new names in old ones.

Where both have a name, ours is used, because some of OpenCaster's classes pack wrongly. A class of the copy's may have
been changed on purpose, though, so the user is told when it would give other bytes.
"""
import os
import sys

from dvbobjects import _codec

# The copy's class and its file, for each class of ours that the copy has too.
rivals = {}
compared = set()


def warn(message):
    sys.stderr.write("dvbobjects: %s\n" % message)


def place_in_copy(module_name):
    """The path of a module in the first copy on sys.path, without its ending."""
    for folder in sys.path:
        package = os.path.join(folder, "dvbobjects")
        is_ours = os.path.isfile(os.path.join(package, "_codec.py"))
        if os.path.isfile(os.path.join(package, "__init__.py")) and not is_ours:
            return os.path.join(folder, *module_name.split("."))
    return None


def add_folder(names):
    """Lets one of our packages find the modules that only the copy has."""
    place = "__path__" in names and place_in_copy(names["__name__"])
    if place:
        names["__path__"].append(os.path.abspath(place))


def defines_more(path, names):
    with open(path, "rb") as source:
        lines = source.read().decode("latin-1").replace("(", " ").replace(":", " ").replace("=", " = ").splitlines()
    starts = [line.split()[:2] for line in lines if line[:1].isalpha() and len(line.split()) > 1]
    defined = [second for first, second in starts if first in ("class", "def")]
    defined += [first for first, second in starts if second == "="]
    return any(name not in names and not name.startswith("_") for name in defined)


def add_names(names):
    """Adds to one of our modules the names that only the copy's has."""
    place = place_in_copy(names["__name__"])
    path = place and (os.path.join(place, "__init__.py") if "__path__" in names else place + ".py")
    if not path or not os.path.isfile(path):
        return
    ours, theirs = dict(names), dict(names)
    failure = _codec.attempt(lambda: _codec.run_file(path, theirs))
    if failure and defines_more(path, ours):
        warn("what %s adds may be missing: %s" % (path, failure))
    for name in sorted(theirs):
        if name.startswith("__"):
            continue
        names[name] = ours.get(name, theirs[name])
        if isinstance(names[name], type) and theirs[name] is not names[name]:
            rivals[names[name]] = (theirs[name], path)
            _codec.watches_packing = True
        elif isinstance(names[name], int) and theirs[name] != names[name]:
            warn("%s in %s is not used; it is %d here" % (name, path, names[name]))


def compare(made, packed):
    """Packs the first object of each kind with the copy's class as well."""
    kind = (made.__class__, tuple(sorted(made.__dict__)))
    if made.__class__ not in rivals or kind in compared:
        return
    compared.add(kind)
    rival, path = rivals[made.__class__]
    results = []
    _codec.attempt(lambda: results.append(rival(**made.__dict__).pack()))
    if results and results[0] != packed:
        del rivals[made.__class__]
        warn("%s in %s would give other bytes, and is not used; to use it, give it a name of its own"
             % (made.__class__.__name__, path))
