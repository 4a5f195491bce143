"""The iterators that table scripts use."""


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


def product(*iterables):
    rows = [()]
    for items in map(tuple, iterables):
        rows = [row + (item,) for row in rows for item in items]
    return iter(rows)
