"""Python has these only in C."""
import _engine

_abs = abs


def _getter(get, keys):
    if len(keys) == 1:
        return lambda target: get(target, keys[0])
    return lambda target: tuple([get(target, key) for key in keys])


def itemgetter(*items):
    return _getter(getitem, items)


def attrgetter(*names):
    return _getter(lambda target, name: reduce(getattr, name.split("."), target), names)


def methodcaller(_name, *values, **keywords):
    return lambda target: getattr(target, _name)(*values, **keywords)


def truediv(a, b):
    if not isinstance(a, (int, long, float)) or not isinstance(b, (int, long, float)) or max(_abs(a), _abs(b)) > 2 ** 53:
        _engine.refuse("truediv() of these values")
    return float(a) / b


def concat(a, b):
    if not hasattr(a, "__getitem__"):
        raise TypeError("only sequences can be concatenated")
    return a + b


def index(a):
    return a if isinstance(a, (int, long)) else _engine.refuse("index() of this")


def getitem(a, b): return a[b]
def add(a, b): return a + b
def sub(a, b): return a - b
def mul(a, b): return a * b
def and_(a, b): return a & b
def or_(a, b): return a | b
def xor(a, b): return a ^ b
def lshift(a, b): return a << b
def rshift(a, b): return a >> b
def setitem(a, b, c): a[b] = c
def delitem(a, b): del a[b]
def div(a, b): return a / b
def floordiv(a, b): return a // b
def mod(a, b): return a % b
def pow(a, b): return a ** b
def lt(a, b): return a < b
def le(a, b): return a <= b
def eq(a, b): return a == b
def ne(a, b): return a != b
def ge(a, b): return a >= b
def gt(a, b): return a > b
def is_(a, b): return a is b
def is_not(a, b): return a is not b
def contains(a, b): return b in a
def countOf(a, b): return list(a).count(b)
def indexOf(a, b): return list(a).index(b)
def neg(a): return -a
def pos(a): return +a
def abs(a): return _abs(a)
def invert(a): return ~a
def not_(a): return not a
def truth(a): return bool(a)
def iadd(a, b): a += b; return a
def isub(a, b): a -= b; return a
def imul(a, b): a *= b; return a
def idiv(a, b): a /= b; return a
def ifloordiv(a, b): a //= b; return a
def imod(a, b): a %= b; return a
def ipow(a, b): a **= b; return a
def iand(a, b): a &= b; return a
def ior(a, b): a |= b; return a
def ixor(a, b): a ^= b; return a
def ilshift(a, b): a <<= b; return a
def irshift(a, b): a >>= b; return a


inv = invert
