"""Recurrence rules (RFC 5545, 3.3.10) by year, month, week or day. Any other part of a rule is an error."""
import datetime

__all__ = "rrule rrulestr YEARLY MONTHLY WEEKLY DAILY MO TU WE TH FR SA SU".split()

YEARLY, MONTHLY, WEEKLY, DAILY = range(4)
_FREQUENCIES = ["YEARLY", "MONTHLY", "WEEKLY", "DAILY"]
_DAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]


def _unsupported(what):
    """A script must not mistake this for a fault in its rule, and carry on."""
    try:
        from _engine import refuse
    except ImportError:
        raise SystemExit("%s needs the real dateutil: install python-dateutil" % what)
    refuse(what)


class weekday(object):
    def __init__(self, weekday, n=None):
        self.weekday, self.n = weekday, n

    def __call__(self, n):
        return weekday(self.weekday, n or _unsupported("a weekday numbered 0"))


MO, TU, WE, TH, FR, SA, SU = [weekday(_day) for _day in range(7)]


def _listed(value):
    if value is None:
        return []
    return [value] if isinstance(value, (int, weekday)) else list(value) or _unsupported("an empty list in a rule")


def _moment(day):
    if not isinstance(day, datetime.datetime):
        return datetime.datetime(day.year, day.month, day.day)
    return day if day.tzinfo is None else _unsupported("a rule in a time zone")


def _first_of(year, month):
    """The ordinal of a month's first day. The month may be 13."""
    return datetime.date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1).toordinal()


class rrule(object):
    def __init__(self, freq, dtstart=None, interval=1, wkst=None, count=None, until=None, bymonth=None,
                 bymonthday=None, byweekday=None, byhour=None, byminute=None, bysecond=None, cache=False):
        start = _moment(dtstart or datetime.datetime.now()).replace(microsecond=0)
        self._start, self._freq, self._interval = start, freq, interval
        self._count, self._until = count, until and _moment(until)
        self._week_start = getattr(wkst, "weekday", wkst or 0)
        self._months, self._days = _listed(bymonth), _listed(bymonthday)
        self._weekdays = [weekday(day) if isinstance(day, int) else day for day in _listed(byweekday)]
        self._counts_in_year = freq == YEARLY and not self._months
        if freq > DAILY or interval < 1 or (freq <= MONTHLY and len(set(not day.n for day in self._weekdays)) > 1):
            _unsupported("this recurrence rule")
        if not self._days and not self._weekdays:
            if freq == YEARLY:
                self._months = self._months or [start.month]
            if freq <= MONTHLY:
                self._days = [start.day]
            if freq == WEEKLY:
                self._weekdays = [weekday(start.weekday())]
        self._times = sorted(set((hour, minute, second) for hour in _listed(byhour) or [start.hour]
                                 for minute in _listed(byminute) or [start.minute]
                                 for second in _listed(bysecond) or [start.second]))

    def _period(self, year, month, ordinal):
        """The number of the year, month, week or day that holds a day."""
        return (year, 12 * year + month, (ordinal - 1 - self._week_start) // 7, ordinal)[self._freq]

    def _days_of(self, year, month):
        first, end = _first_of(year, month), _first_of(year, month + 1)
        low, high = (_first_of(year, 1), _first_of(year, 13)) if self._counts_in_year else (first, end)
        origin = self._period(self._start.year, self._start.month, self._start.toordinal())
        for day in range(first, end):
            if self._days and day - first + 1 not in self._days and day - end not in self._days:
                continue
            places = (None, (day - low) // 7 + 1, (day - high) // 7)
            fits = [wanted for wanted in self._weekdays
                    if wanted.weekday == (day - 1) % 7 and (wanted.n in places or self._freq > MONTHLY)]
            if (fits or not self._weekdays) and (self._period(year, month, day) - origin) % self._interval == 0:
                yield day - first + 1

    def __iter__(self):
        left = self._count
        for year in range(self._start.year, datetime.MAXYEAR):
            for month in sorted(set(self._months)) or range(1, 13):
                for day in self._days_of(year, month):
                    for time in self._times:
                        when = datetime.datetime(year, month, day, *time)
                        if left == 0 or (self._until and when > self._until):
                            return
                        if when >= self._start:
                            left = left and left - 1
                            yield when
        _unsupported("a rule that never ends")

    def __getitem__(self, at):
        if isinstance(at, slice):
            has_end = at.stop is not None and min(at.stop, at.start or 0) >= 0 and (at.step or 1) > 0
            return [when for _, when in zip(range(at.stop), self)][at] if has_end else list(self)[at]
        return list(self)[at] if at < 0 else self[:at + 1][at]

    def count(self):
        return len(list(self))

    def after(self, dt, inc=False):
        for when in self:
            if when > dt or (inc and when == dt):
                return when

    def between(self, after, before, inc=False):
        found = []
        for when in self:
            if when > before or (when == before and not inc):
                break
            if when > after or (when == after and inc):
                found.append(when)
        return found

    def before(self, dt, inc=False):
        return ([None] + self.between(datetime.datetime.min, dt, inc))[-1]


def _read_time(text):
    digits = text.replace("T", "", 1)
    if not digits.isdigit() or len(digits) not in (8, 14):
        _unsupported("the time %s in a rule" % text)
    return datetime.datetime(int(digits[:4]), *[int(digits[at:at + 2]) for at in range(4, len(digits), 2)])


def _read_weekday(text):
    if text[-2:] not in _DAYS:
        _unsupported("the day %s in a rule" % text)
    day = weekday(_DAYS.index(text[-2:]))
    return day(int(text[:-2])) if text[:-2] else day


def _read_part(name, value):
    """The keyword of rrule that one part of a rule stands for, and its value."""
    if name == "FREQ" and value in _FREQUENCIES:
        return "freq", _FREQUENCIES.index(value)
    if name in ("INTERVAL", "COUNT"):
        return name.lower(), int(value)
    if name == "UNTIL":
        return "until", _read_time(value)
    if name == "WKST":
        return "wkst", _read_weekday(value)
    if name in ("BYDAY", "BYWEEKDAY"):
        return "byweekday", [_read_weekday(day) for day in value.split(",")]
    if name in ("BYMONTH", "BYMONTHDAY", "BYHOUR", "BYMINUTE", "BYSECOND"):
        return name.lower(), [int(number) for number in value.split(",")]
    _unsupported("%s=%s in a rule" % (name, value))


def rrulestr(s, dtstart=None, cache=False):
    rules = []
    for line in s.upper().split():
        name, _, value = line.rpartition(":")
        if name == "DTSTART":
            dtstart = _read_time(value)
        elif name in ("", "RRULE"):
            rules.append(dict(_read_part(*part.partition("=")[::2]) for part in value.split(";")))
        else:
            _unsupported("%s in a rule" % name)
    if len(rules) != 1:
        _unsupported("a text that is not exactly one rule")
    return rrule(dtstart=dtstart, **rules[0])
