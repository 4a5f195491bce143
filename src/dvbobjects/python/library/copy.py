"""Copies of containers and of plain objects."""
import datetime as _datetime
from collections import OrderedDict as _OrderedDict, defaultdict as _defaultdict

import _engine

_PLAIN = (type(None), bool, int, long, float, str, unicode, type(len), type(lambda: None))


class Error(Exception):
    pass


error = Error


def _is_unchanging(x):
    return type(x) in _PLAIN or isinstance(x, (type, _datetime.date, _datetime.time, _datetime.timedelta))


def copy(x):
    if _is_unchanging(x) or type(x) is tuple:
        return x
    if _engine.has_method(x, "__copy__"):
        return x.__copy__()
    if type(x) in (list, dict, set, bytearray):
        return type(x)(list(x) if type(x) is set else x)
    if type(x) in (_OrderedDict, _defaultdict):
        return x.copy()
    made = _engine.blank_like(x)
    made.__dict__.update(x.__dict__)
    return made


def deepcopy(x, memo=None):
    memo = {} if memo is None else memo
    if _is_unchanging(x):
        return x
    if type(x) is tuple:
        return tuple([deepcopy(item, memo) for item in x])
    if id(x) in memo:
        return memo[id(x)]
    if _engine.has_method(x, "__deepcopy__"):
        made = memo[id(x)] = x.__deepcopy__(memo)
    elif type(x) in (set, bytearray):
        made = memo[id(x)] = type(x)([deepcopy(item, memo) for item in x])
    elif type(x) is list:
        made = memo[id(x)] = []
        made.extend([deepcopy(item, memo) for item in x])
    elif type(x) in (dict, _OrderedDict, _defaultdict):
        made = memo[id(x)] = _defaultdict(x.default_factory) if type(x) is _defaultdict else type(x)()
        for key, value in x.items():
            made[deepcopy(key, memo)] = deepcopy(value, memo)
    else:
        made = memo[id(x)] = _engine.blank_like(x)
        made.__dict__.update(deepcopy(x.__dict__, memo))
    return made
