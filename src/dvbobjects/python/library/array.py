"""Arrays of integers."""
import struct as _struct

import _engine


class array(object):
    __hash__ = None

    def __init__(self, typecode, initializer=()):
        if typecode not in ("b", "B", "h", "H", "i", "I", "l", "L") or isinstance(initializer, unicode):
            _engine.refuse("this kind of array")
        self.typecode, self.itemsize, self._items = typecode, _struct.calcsize(typecode), []
        if isinstance(initializer, (str, bytearray)):
            self.fromstring(str(initializer))
        else:
            self.extend(list(initializer))

    def _checked(self, item):
        if not isinstance(item, (int, long)):
            _engine.refuse("an array item that is not an integer")
        try:
            _struct.pack(self.typecode, item)
        except _struct.error:
            raise OverflowError("%d does not fit in this array" % item)
        return long(item) if self.typecode in "IL" else int(item)

    def _items_of(self, other):
        if not isinstance(other, array) or other.typecode != self.typecode:
            _engine.refuse("mixing an array with another kind of value")
        return other.tolist()

    def append(self, item):
        self._items.append(self._checked(item))

    def extend(self, items):
        for item in self._items_of(items) if isinstance(items, array) else items:
            self.append(item)

    def fromstring(self, data):
        if len(data) % self.itemsize:
            raise ValueError("string length not a multiple of item size")
        self.fromlist(_struct.unpack("%d%s" % (len(data) // self.itemsize, self.typecode), data))

    def tostring(self):
        return _struct.pack("%d%s" % (len(self), self.typecode), *self._items)

    def tolist(self):
        return self._items[:]

    def tofile(self, stream):
        stream.write(self.tostring())

    def fromlist(self, items):
        self._items.extend([self._checked(item) for item in items])

    def insert(self, at, item):
        self._items.insert(at, self._checked(item))

    def pop(self, at=-1):
        return self._items.pop(at)

    def remove(self, item):
        self._items.remove(item)

    def count(self, item):
        return self._items.count(item)

    def index(self, item):
        return self._items.index(item)

    def reverse(self):
        self._items.reverse()

    def __len__(self):
        return len(self._items)

    def __iter__(self):
        return iter(self._items)

    def __getitem__(self, at):
        return array(self.typecode, self._items[at]) if isinstance(at, slice) else self._items[at]

    def __setitem__(self, at, value):
        self._items[at] = self._items_of(value) if isinstance(at, slice) else self._checked(value)

    def __add__(self, other):
        return array(self.typecode, self._items + self._items_of(other))

    def __mul__(self, times):
        return array(self.typecode, self._items * times)

    def __iadd__(self, other):
        self._items += self._items_of(other)
        return self

    def __cmp__(self, other):
        return cmp(self._items, self._items_of(other))

    def __repr__(self):
        return "array(%r, %r)" % (self.typecode, self._items) if self._items else "array(%r)" % self.typecode
