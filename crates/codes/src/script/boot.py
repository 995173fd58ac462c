"""What `python -c` is given. Standard input holds a length, then the deck and the readers."""

import sys
import types

if sys.version_info < (3, 8):  # noqa: UP036 - a cluster's own Python may well be older
    sys.exit("it is older than Python 3.8")
if sys.path[0] == "":
    del sys.path[0]
length = int(sys.stdin.buffer.readline())
path, text, code, request, *sources = sys.stdin.buffer.read(length).decode().split("\0")
for name, source in zip(sources[::2], sources[1::2]):
    sys.modules[name] = types.ModuleType(name)
    exec(compile(source, name, "exec"), vars(sys.modules[name]))  # noqa: S102
if request:
    sys.modules["ncikit_rewrite"].main(path, text, code, request)
else:
    sys.modules["ncikit_child"].main(path, text, code, sys.argv[1:])
