"""How dvbobjects reaches tscaster's codec from Python 2.7 or 3. The built-in Python has a module of its own for this.

The codec is a program that starts at the first request and ends with the script. Importing this module also makes
commands find tscaster's tools, and keeps OpenCaster's habit of opening a file twice from losing data.
"""
import binascii
import functools
import json
import numbers
import os
import re
import subprocess
import threading
import types
import weakref

if str is bytes:
    import __builtin__ as builtins
else:
    import builtins

SERVER = os.path.normpath(os.path.join(os.path.realpath(__file__), "../../../../codec-server.cjs"))
TEXT = type(u"")
PLAIN_TYPES = (int, type(2 ** 64), float, bytes, TEXT, list)
NOT_ASCII = re.compile(u"[^\0-\x7f]")
MAX_LIST_DEPTH = 100
MAX_DESCRIBED_DEPTH = 8
FILE_BUFFER_BYTES = 32 << 20

plain_open = builtins.open
plain_system = os.system
plain_popen = os.popen
plain_start = subprocess.Popen.__init__
written_files = weakref.WeakSet()
# Set by _copy, which must then see every call of pack().
watches_packing = False


def to_text(name):
    """A path or a command as Unicode, or None if it is not UTF-8."""
    if isinstance(name, TEXT):
        return name
    try:
        return name.decode("utf-8")
    except UnicodeDecodeError:
        return None


def from_text(text):
    return text.encode("utf-8") if str is bytes else text


def lineage_of(kind):
    """A class and its ancestors, in the order in which they are searched. Classic classes have no __mro__."""
    if hasattr(kind, "__mro__"):
        return kind.__mro__
    return (kind,) + sum([lineage_of(base) for base in kind.__bases__], ())


class Encoder(object):
    """Encodes the values of one message. An object goes with its plain attributes, to save a question about each."""

    def __init__(self, objects):
        self.objects = objects
        self.described = set()
        self.class_members = {}

    def value(self, value, depth=0):
        if value is None or type(value) is int:
            return value
        if hasattr(value, "pack"):
            return self.instance(value, depth)
        if isinstance(value, (bytes, bytearray)):
            return {"hex": binascii.hexlify(bytes(value)).decode("ascii")}
        if isinstance(value, TEXT):
            return value if NOT_ASCII.search(value) else self.value(value.encode("ascii"))
        if isinstance(value, float):
            return {"float": repr(value)}
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, (list, tuple)):
            if depth > MAX_LIST_DEPTH:
                raise ValueError("a list nests too deeply")
            return [self.value(item, depth + 1) for item in value]
        return self.instance(value, depth)

    def instance(self, value, depth):
        self.objects.append(value)
        sent = {"id": len(self.objects) - 1, "className": value.__class__.__name__}
        if depth < MAX_DESCRIBED_DEPTH and id(value) not in self.described:
            self.described.add(id(value))
            sent["fields"], sent["methods"] = self.describe(value, depth)
        return sent

    def members_of(self, kind):
        """As they are stored: reading them from the class would run their __get__."""
        if kind not in self.class_members:
            members = {}
            for ancestor in reversed(lineage_of(kind)):
                members.update(vars(ancestor))
            self.class_members[kind] = dict(
                (name, member) for name, member in members.items() if name[0] != "_" or name == "__getattribute__")
        return self.class_members[kind]

    def describe(self, target, depth):
        """Its plain attributes, and those of its methods that the codec can carry out without coming back here."""
        own = getattr(target, "__dict__", {})
        members = self.members_of(target.__class__)
        fields, methods = {}, {}
        if isinstance(members.get("__getattribute__"), types.FunctionType):
            return fields, methods
        for name in set(members).union(own):
            member = own[name] if name in own else members[name]
            if isinstance(member, PLAIN_TYPES) and not hasattr(members.get(name), "__set__"):
                try:
                    fields[name] = self.value(member, depth + 1)
                except ValueError:
                    pass  # It is an error only if the codec asks for this one.
            elif name not in own and hasattr(member, "codec_name") and not watches_packing:
                methods[name] = member.codec_name
        return fields, methods


class Codec(object):
    def __init__(self):
        self.owner = os.getpid()
        self.lock = threading.RLock()
        # The objects that the requests under way refer to, by their places in this list.
        self.objects = []
        environment = dict(os.environ)
        environment.pop("NODE_EXTRA_CA_CERTS", None)
        node = os.environ.get("TSCASTER_NODE", "node")
        self.process = subprocess.Popen.__new__(subprocess.Popen)
        try:
            plain_start(self.process, [node, SERVER], bufsize=-1, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                        close_fds=True, env=environment)
        except OSError as error:
            raise RuntimeError("dvbobjects cannot start %s (%s): set TSCASTER_NODE to Node's path" % (node, error))

    def encode(self, value):
        return Encoder(self.objects).value(value)

    def decode(self, sent):
        if not isinstance(sent, dict):
            return sent
        return binascii.unhexlify(sent["hex"]) if "hex" in sent else float(sent["float"])

    def exchange(self, message):
        self.process.stdin.write(json.dumps(message).encode("ascii") + b"\n")
        self.process.stdin.flush()
        line = self.process.stdout.readline()
        if not line:
            raise RuntimeError("tscaster's codec has stopped")
        return json.loads(line.decode("utf-8"))

    def answer(self, question):
        if question["kind"] == "flush":
            flush_files()
            return {"kind": "answer"}
        target, name = self.objects[question["id"]], str(question["name"])
        if question["kind"] == "call":
            return {"kind": "answer", "value": self.encode(getattr(target, name)())}
        if question["kind"] == "set":
            setattr(target, name, self.decode(question["value"]))
            return {"kind": "answer"}
        value = getattr(target, name, self)
        return {"kind": "answer"} if value is self else {"kind": "answer", "value": self.encode(value)}

    def request(self, **message):
        reply = self.exchange(dict(message, folder=to_text(os.getcwd())))
        while reply["kind"] not in ("answer", "error"):
            try:
                answer = self.answer(reply)
            except BaseException:
                self.exchange({"kind": "raised"})
                raise
            reply = self.exchange(answer)
        if reply["kind"] == "error":
            raise getattr(builtins, reply["type"])(from_text(reply["message"]))
        return self.decode(reply["value"])

    def call(self, name, values, keywords):
        with self.lock:
            earlier = len(self.objects)
            try:
                return self.request(kind="call", name=name, values=self.encode(values),
                                    keywords=dict((key, self.encode(value)) for key, value in keywords.items()))
            finally:
                del self.objects[earlier:]


running = None


def codec():
    """After a fork, the child needs one of its own."""
    global running
    if running is None or running.owner != os.getpid():
        running = Codec()
    return running


def flush_files():
    for stream in list(written_files):
        if not stream.closed:
            stream.flush()


def call(name, values, keywords):
    return codec().call(name, values, keywords)


def attempt(function):
    """What went wrong in a function, or None."""
    try:
        function()
    except Exception as error:
        return "%s: %s" % (type(error).__name__, error)


def run_file(path, names):
    if str is bytes:
        execfile(path, names)
    else:
        with plain_open(path, "rb") as source:
            code = compile(source.read(), path, "exec", dont_inherit=True)
        exec(code, names)


def prepared(command, path, may_run=False):
    """The exit code of a command that the codec has run itself, or None; the command to run; and its PATH."""
    flush_files()
    text = to_text(command)
    with codec().lock:
        code, rewritten, path = codec().request(kind="command", command=text or "", path=path and to_text(path),
                                                mayRun=may_run)
    return code, command if text is None else from_text(rewritten), from_text(path)


def quoted(text):
    return "'" + text.replace("'", "'\\''") + "'"


def system(command):
    code, command, path = prepared(command, os.environ.get("PATH"), may_run=True)
    return plain_system("export PATH=%s; %s" % (quoted(path), command)) if code is None else code << 8


def popen(command, *more, **keywords):
    _, command, path = prepared(command, os.environ.get("PATH"))
    return plain_popen("export PATH=%s; %s" % (quoted(path), command), *more, **keywords)


def start(self, args, *more, **keywords):
    """subprocess.Popen.__init__. Calls that give shell or env by position are left as they are."""
    if len(more) < 7:
        environment = dict(os.environ if keywords.get("env") is None else keywords["env"])
        is_one_word = isinstance(args, (bytes, TEXT)) or not hasattr(args, "__iter__")
        words = [args] if is_one_word else list(args)
        if words and isinstance(words[0], (str, TEXT)):
            command = words[0] if keywords.get("shell") else quoted(words[0])
            _, rewritten, environment["PATH"] = prepared(command, environment.get("PATH"))
            if keywords.get("shell") or rewritten != command:
                words[0] = rewritten
            keywords["env"] = environment
        args = words[0] if is_one_word else words
    plain_start(self, args, *more, **keywords)


def is_regular_file(path):
    return isinstance(path, (bytes, TEXT)) and (os.path.isfile(path) or not os.path.exists(path))


def buffered_open(*values, **keywords):
    """A script that opens a file again before closing it counts on the data being still in the first one's buffer."""
    is_plain = len(values) == 2 and not keywords and values[1] in ("w", "wb", "a", "ab")
    if not is_plain or not is_regular_file(values[0]):
        return plain_open(*values, **keywords)
    stream = plain_open(values[0], values[1], FILE_BUFFER_BYTES if "w" in values[1] else -1)
    written_files.add(stream)
    return stream


os.system = system
os.popen = popen
subprocess.Popen.__init__ = start
# A class that keeps open as a member must not get a method, as it would from a plain function.
builtins.open = functools.partial(buffered_open)
