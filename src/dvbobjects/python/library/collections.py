"""The containers that table scripts use."""
import _engine
from _collections import deque
from _counter import Counter


class defaultdict(dict):
    def __init__(self, default_factory=None, *values, **keywords):
        dict.__init__(self, *values, **keywords)
        self.default_factory = default_factory

    def __missing__(self, key):
        if self.default_factory is None:
            raise KeyError(key)
        self[key] = value = self.default_factory()
        return value

    def copy(self):
        return defaultdict(self.default_factory, self)

    def __repr__(self):
        return "defaultdict(%r, %s)" % (self.default_factory, dict.__repr__(self))


class OrderedDict(dict):
    def __init__(self, *values, **keywords):
        self._keys = []
        self.update(*values, **keywords)

    def update(self, source=(), **keywords):
        pairs = [(key, source[key]) for key in source] if isinstance(source, dict) else list(source)
        for key, value in pairs + keywords.items():
            self[key] = value

    def __setitem__(self, key, value):
        if key not in self:
            self._keys.append(key)
        dict.__setitem__(self, key, value)

    def __delitem__(self, key):
        dict.__delitem__(self, key)
        self._keys.remove(key)

    def pop(self, key, *default):
        if key in self:
            self._keys.remove(key)
        return dict.pop(self, key, *default)

    def popitem(self, last=True):
        if not self:
            raise KeyError("dictionary is empty")
        key = self._keys[-1 if last else 0]
        return key, self.pop(key)

    def __reversed__(self):
        return reversed(self._keys)

    def setdefault(self, key, default=None):
        if key not in self:
            self[key] = default
        return self[key]

    def clear(self):
        dict.clear(self)
        self._keys = []

    def copy(self):
        return self.__class__(self)

    def keys(self):
        return self._keys[:]

    def values(self):
        return [self[key] for key in self._keys]

    def items(self):
        return [(key, self[key]) for key in self._keys]

    def __iter__(self):
        keys = self.keys()
        for key in keys:
            yield key
            if len(self) != len(keys):
                _engine.refuse("changing an OrderedDict in a loop over it")

    iterkeys = __iter__

    def itervalues(self):
        return (self[key] for key in self)

    def iteritems(self):
        return ((key, self[key]) for key in self)

    def __eq__(self, other):
        return self.items() == other.items() if isinstance(other, OrderedDict) else dict.__eq__(self, other)

    def __ne__(self, other):
        return not self == other

    def __repr__(self):
        return "%s(%s)" % (self.__class__.__name__, self.items() or "")


def namedtuple(typename, field_names):
    if isinstance(field_names, basestring):
        field_names = field_names.replace(",", " ").split()
    fields = tuple(map(str, field_names))

    class Record(tuple):
        __slots__ = ()
        _fields = fields

        def __new__(_class, *values, **keywords):
            rest = fields[len(values):]
            if len(values) > len(fields) or sorted(keywords) != sorted(rest):
                raise TypeError("%s takes %s" % (typename, ", ".join(fields)))
            return tuple.__new__(_class, values + tuple([keywords[name] for name in rest]))

        @classmethod
        def _make(_class, values):
            return _class(*values)

        def _asdict(self):
            return OrderedDict(zip(fields, self))

        def _replace(_self, **changes):
            if any(name not in fields for name in sorted(changes)):
                raise ValueError("%s has only %s" % (typename, ", ".join(fields)))
            return _self._make(map(changes.get, fields, _self))

        def __repr__(self):
            return "%s(%s)" % (typename, ", ".join(["%s=%r" % pair for pair in zip(fields, self)]))

    members = dict((name, property(lambda self, at=at: self[at])) for at, name in enumerate(fields))
    return type(typename, (Record,), dict(members, __slots__=()))
