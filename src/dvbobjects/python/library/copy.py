"""Copies of containers and of plain objects."""
import datetime as _datetime
from collections import OrderedDict as _OrderedDict, defaultdict as _defaultdict

import _engine

_UNCHANGING = (type(None), int, long, float, basestring, type, _datetime.date, _datetime.time, _datetime.timedelta)


def copy(x):
    if isinstance(x, _UNCHANGING) or type(x) is tuple:
        return x
    if type(x) in (list, dict, set, bytearray):
        return type(x)(list(x) if type(x) is set else x)
    if type(x) in (_OrderedDict, _defaultdict):
        return x.copy()
    made = _engine.blank_like(x)
    made.__dict__.update(x.__dict__)
    return made


def deepcopy(x, memo=None):
    memo = {} if memo is None else memo
    if isinstance(x, _UNCHANGING):
        return x
    if type(x) is tuple:
        return tuple([deepcopy(item, memo) for item in x])
    if id(x) in memo:
        return memo[id(x)]
    if type(x) is list:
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
