import type { ModuleSet } from "../native.js";

/** As much of `dateutil.rrule` as it takes to find the days on which the clocks change. Other keywords are errors. */
export const dateutilModules: ModuleSet = {
  "dateutil.rrule": `
import datetime
__all__ = 'rrule YEARLY MONTHLY WEEKLY DAILY MO TU WE TH FR SA SU'.split()
YEARLY, MONTHLY, WEEKLY, DAILY = range(4)
DAY = datetime.timedelta(1)

class weekday(object):
    def __init__(self, weekday, n=None): self.weekday, self.n = weekday, n
    def __call__(self, n): return weekday(self.weekday, n)
MO, TU, WE, TH, FR, SA, SU = map(weekday, range(7))

def listed(value): return [] if value is None else list(value) if isinstance(value, (list, tuple)) else [value]
def moment(day): return day if isinstance(day, datetime.datetime) else datetime.datetime(day.year, day.month, day.day)
def first_of(year, month): return datetime.date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1).toordinal()

class rrule(object):
    def __init__(self, freq, dtstart=None, count=None, until=None, bymonth=None, bymonthday=None, byweekday=None):
        self.start = moment(dtstart or datetime.datetime.now()).replace(microsecond=0)
        self.limit, self.until = count, until and moment(until)
        self.months, self.days = listed(bymonth), listed(bymonthday)
        self.weekdays = [weekday(day) if isinstance(day, int) else day for day in listed(byweekday)]
        self.in_year, self.numbered = freq == YEARLY and not self.months, freq <= MONTHLY
        if not self.days and not self.weekdays:
            if freq == YEARLY: self.months = self.months or [self.start.month]
            if freq <= MONTHLY: self.days = [self.start.day]
            if freq == WEEKLY: self.weekdays = [weekday(self.start.weekday())]
    def _days(self, year, month):
        first, end = first_of(year, month), first_of(year, month + 1)
        low, high = (first_of(year, 1), first_of(year + 1, 1)) if self.in_year else (first, end)
        for day in range(first, end):
            if self.days and day - first + 1 not in self.days and day - end not in self.days: continue
            places = (None, (day - low) // 7 + 1, (day - high) // 7)
            fits = [w for w in self.weekdays if w.weekday == (day - 1) % 7 and (w.n in places or not self.numbered)]
            if fits or not self.weekdays: yield day - first + 1
    def __iter__(self):
        found = 0
        for year in range(self.start.year, 2200):
            for month in sorted(self.months) or range(1, 13):
                for day in self._days(year, month):
                    when = self.start.replace(year=year, month=month, day=day)
                    if found == self.limit or (self.until and when > self.until): return
                    if when >= self.start:
                        found += 1
                        yield when
    def __getitem__(self, at):
        if isinstance(at, slice) or at < 0: return list(self)[at]
        for index, when in enumerate(self):
            if index == at: return when
        raise IndexError(at)
    def after(self, time, inc=False):
        for when in self:
            if when > time or (inc and when == time): return when
    def before(self, time, inc=False):
        last = None
        for when in self:
            if when > time or (when == time and not inc): break
            last = when
        return last
`,
};
