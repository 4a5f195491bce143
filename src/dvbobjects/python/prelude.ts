/** The built-ins of Python 2 that Skulpt lacks. Each name in `__all__` becomes one. */
export const PRELUDE = String.raw`
import string, sys, time, _host

class OSError(IOError): pass

class file(object):
    def __init__(self, name, mode='r', buffering=-1):
        self.name, self.mode, self.closed = name, mode, False
        self._data, self._at, self._handle = '', 0, None
        if '+' in mode: raise IOError('cannot open %s: mode %s is not supported' % (name, mode))
        if mode[0] in 'wa': self._handle = _host.open(name, mode[0] == 'a')
        else: self._data = _host.read(name)
        if 'U' in mode: self._data = self._data.replace('\r\n', '\n')
    def write(self, data):
        if self._handle is None: raise IOError('%s is not open for writing' % self.name)
        _host.write(self._handle, data)
    def writelines(self, lines):
        for line in lines: self.write(line)
    def flush(self): _host.flush()
    def close(self): self.__exit__(None, None, None)
    def read(self, size=-1):
        data = self._data[self._at:] if size < 0 else self._data[self._at:self._at + size]
        self._at += len(data)
        return data
    def readline(self): return self.read((self._data.find('\n', self._at) + 1 or len(self._data)) - self._at)
    def readlines(self): return list(self)
    def seek(self, offset, whence=0):
        if self._handle is not None: raise IOError('cannot seek in %s while writing it' % self.name)
        self._at = offset + (0, self._at, len(self._data))[whence]
    def tell(self): return self._at
    def __iter__(self):
        while self._at < len(self._data): yield self.readline()
    def __enter__(self): return self
    def __exit__(self, kind, error, trace):
        self.closed = True
        if self._handle is not None: _host.close(self._handle, kind is None or kind is SystemExit)
open = file

class Console(object):
    def __init__(self, descriptor): self.descriptor = descriptor
    def write(self, data): _host.show(self.descriptor, data)
    def flush(self): pass
    def __getattr__(self, name):
        if self.descriptor != 0 or not name.startswith('read'): raise AttributeError(name)
        return getattr(self._input(), name)
    def __iter__(self): return iter(self._input())
    def _input(self):
        if '_file' not in self.__dict__: self._file = file('-')
        return self._file
sys.stdin, sys.stdout, sys.stderr = Console(0), Console(1), Console(2)

class Printer(object):
    def __setitem__(self, key, items):
        if not isinstance(items, tuple): items = (items,)
        items[0].write(' '.join(map(str, items[1:])) + '\n')
_print_to = Printer()

def octets(source): return map(ord, source) if isinstance(source, str) else source

class bytearray(list):
    def __init__(self, source=0): list.__init__(self, [0] * source if isinstance(source, int) else octets(source))
    def __str__(self): return ''.join(map(chr, self))
    def __add__(self, other): return bytearray(list(self) + list(octets(other)))
    def __radd__(self, other): return bytearray(other) + self
    def __iadd__(self, other):
        self.extend(other)
        return self
    def __getitem__(self, at):
        found = list.__getitem__(self, at)
        return bytearray(found) if isinstance(at, slice) else found
    def __setitem__(self, at, value):
        if isinstance(value, str): value = octets(value) if isinstance(at, slice) else ord(value)
        list.__setitem__(self, at, value)
    def append(self, value): list.append(self, ord(value) if isinstance(value, str) else value)
    def extend(self, source): list.extend(self, octets(source))
    def decode(self, *codec): return str(self).decode(*codec)
    @staticmethod
    def fromhex(digits): return bytearray(digits.replace(' ', '').decode('hex'))

class unicode(str):
    def __new__(cls, text='', *codec): return text.decode(*codec) if codec else str(text)

def string_function(name): return lambda text, *more: getattr(text, name)(*more)
for name in 'center count find index ljust lower lstrip replace rfind rjust rstrip split strip upper zfill'.split():
    setattr(string, name, string_function(name))
string.atoi, string.atol, string.atof = int, long, float

def exit(status=0): raise SystemExit(status)
sys.exit = exit
time.sleep = _host.sleep
bytes = str

__all__ = ['OSError', 'file', 'open', '_print_to', 'bytearray', 'unicode', 'exit', 'bytes']
`;
