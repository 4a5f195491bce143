"""The base of every class in dvbobjects."""
import sys as _sys

from dvbobjects import _codec, _copy

_BYTES_PER_LINE = 16


def _store(target, fields):
    for name in sorted(fields):
        setattr(target, name, fields[name])


class DVBobject(object):
    ISO_639_language_code = b"deu"

    def __init__(self, **fields):
        _store(self, fields)

    def set(self, **fields):
        _store(self, fields)

    def dump(self):
        digits = ["%02x" % byte for byte in bytearray(self.pack())]
        lines = [" ".join(digits[at:at + _BYTES_PER_LINE]) for at in range(0, len(digits), _BYTES_PER_LINE)]
        _sys.stdout.write("\n".join(lines) + "\n")


def _in_codec(name):
    """A function or method that tscaster's codec carries out."""
    def forward(*values, **keywords):
        result = _codec.call(name, values, keywords)
        if _copy.rivals and name.endswith(" pack"):
            _copy.compare(values[0], result)
        return result
    forward.codec_name = name
    return forward
