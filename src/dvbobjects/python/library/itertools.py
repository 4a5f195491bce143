"""Python has these only in C."""


def count(start=0, step=1):
    while True:
        yield start
        start += step


def repeat(object, times=None):
    for _ in count() if times is None else xrange(times):
        yield object


def cycle(iterable):
    seen = []
    for item in iterable:
        seen.append(item)
        yield item
    while seen:
        for item in seen:
            yield item


def chain(*iterables):
    return chain.from_iterable(iterables)


chain.from_iterable = lambda iterables: (item for iterable in iterables for item in iterable)


def izip(*iterables):
    iterators = map(iter, iterables)
    while iterators:
        yield tuple([next(iterator) for iterator in iterators])


def imap(function, *iterables):
    return (row if function is None else function(*row) for row in izip(*iterables))


def ifilter(predicate, iterable):
    return (item for item in iterable if (predicate or bool)(item))


def islice(iterable, *bounds):
    bounds = slice(*bounds)
    start, step = bounds.start or 0, 1 if bounds.step is None else bounds.step
    if start < 0 or step < 1 or (bounds.stop or 0) < 0:
        raise ValueError("the bounds of islice() must not be negative")
    places = count() if bounds.stop is None else xrange(max(start, bounds.stop))
    return (item for at, item in izip(places, iterable) if at >= start and (at - start) % step == 0)


def product(*iterables, **keywords):
    rows = [()]
    for items in map(tuple, iterables) * _option(keywords, "repeat", 1):
        rows = [row + (item,) for row in rows for item in items]
    return iter(rows)


def _option(keywords, name, default):
    value = keywords.pop(name, default)
    if keywords:
        raise TypeError("the only keyword is " + name)
    return value


def izip_longest(*iterables, **keywords):
    return _longest_rows(map(iter, iterables), _option(keywords, "fillvalue", None))


def _longest_rows(iterators, fillvalue):
    ended = set()
    while iterators:
        row = []
        for at, iterator in enumerate(iterators):
            try:
                row.append(fillvalue if at in ended else next(iterator))
            except StopIteration:
                ended.add(at)
                if len(ended) == len(iterators):
                    return
                row.append(fillvalue)
        yield tuple(row)


def ifilterfalse(predicate, iterable):
    return (item for item in iterable if not (predicate or bool)(item))


def starmap(function, iterable):
    return (function(*row) for row in iterable)


def compress(data, selectors):
    return (item for item, is_selected in izip(data, selectors) if is_selected)


def takewhile(predicate, iterable):
    for item in iterable:
        if not predicate(item):
            return
        yield item


def dropwhile(predicate, iterable):
    is_dropping = True
    for item in iterable:
        is_dropping = is_dropping and predicate(item)
        if not is_dropping:
            yield item


def tee(iterable, n=2):
    iterator = iter(iterable)
    seen = []

    def branch():
        for at in count():
            if at == len(seen):
                seen.append(next(iterator))
            yield seen[at]

    return tuple([branch() for _ in range(n)])


_NOTHING = object()


class groupby(object):
    def __init__(self, iterable, key=None):
        self._iterator = iter(iterable)
        self._key_of = key
        self._group_key = self._key = self._item = _NOTHING

    def __iter__(self):
        return self

    def _advance(self):
        item = next(self._iterator)
        self._key = item if self._key_of is None else self._key_of(item)
        self._item = item

    def _is_in_group(self, key):
        return key is not _NOTHING and key == self._key

    def next(self):
        while self._key is _NOTHING or self._is_in_group(self._group_key):
            self._advance()
        self._group_key = self._key
        return self._key, self._group(self._key)

    def _group(self, key):
        while True:
            if self._key is _NOTHING:
                self._advance()
            if not self._is_in_group(key):
                return
            item = self._item
            self._key = _NOTHING
            yield item


def _choices(items, length, remaining):
    """remaining(items, at) gives what may follow the item at that place."""
    if length < 0:
        raise ValueError("r must be non-negative")
    if length == 0:
        return iter([()])
    return ((item,) + rest for at, item in enumerate(items) for rest in _choices(remaining(items, at), length - 1, remaining))


def permutations(iterable, r=None):
    items = tuple(iterable)
    return _choices(items, len(items) if r is None else r, lambda items, at: items[:at] + items[at + 1:])


def combinations(iterable, r):
    return _choices(tuple(iterable), r, lambda items, at: items[at + 1:])


def combinations_with_replacement(iterable, r):
    return _choices(tuple(iterable), r, lambda items, at: items[at:])
