"""The operators that scripts give to sorted and reduce."""


def _getter(get, keys):
    if len(keys) == 1:
        return lambda target: get(target, keys[0])
    return lambda target: tuple([get(target, key) for key in keys])


def itemgetter(*items):
    return _getter(getitem, items)


def attrgetter(*names):
    return _getter(lambda target, name: reduce(getattr, name.split("."), target), names)


def getitem(a, b): return a[b]
def add(a, b): return a + b
def sub(a, b): return a - b
def mul(a, b): return a * b
def and_(a, b): return a & b
def or_(a, b): return a | b
def xor(a, b): return a ^ b
def lshift(a, b): return a << b
def rshift(a, b): return a >> b
