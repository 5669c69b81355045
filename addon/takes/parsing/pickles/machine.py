"""An interpreter for the pickle format that can only assemble data. The `pickle` module is not involved."""

import codecs
import pickletools
from collections.abc import Callable
from io import BytesIO
from typing import Any

import numpy as np

from ....core.errors import TakeError
from ..access import DamageError
from ..bounds import check_nesting
from . import builders
from .builders import Name, PendingObject

_OPCODES = {opcode.code.encode("latin-1"): opcode for opcode in pickletools.opcodes}
_LITERALS = {
    "INT", "BININT", "BININT1", "BININT2", "LONG", "LONG1", "FLOAT", "BINFLOAT", "STRING", "BINSTRING",
    "SHORT_BINSTRING", "BINBYTES", "SHORT_BINBYTES", "BINBYTES8", "BYTEARRAY8", "UNICODE", "SHORT_BINUNICODE",
    "BINUNICODE", "BINUNICODE8",
}  # fmt: skip
_EMPTY_VALUES: dict[str, Callable[[], Any]] = {
    "NONE": lambda: None, "NEWTRUE": lambda: True, "NEWFALSE": bool, "EMPTY_LIST": list, "EMPTY_SET": list,
    "EMPTY_TUPLE": tuple, "EMPTY_DICT": dict,
}  # fmt: skip
_IGNORED = {"PROTO", "FRAME", "READONLY_BUFFER"}


class Machine:
    """Reads one pickle from `stream`. Torch's references to storages and its embedded files go to the callbacks."""

    def __init__(
        self,
        stream: BytesIO,
        embedded: Callable[[bytes], Any] | None = None,
        storage: Callable[[Any], Any] | None = None,
    ) -> None:
        self._stream, self._embedded, self._storage = stream, embedded, storage
        self._stack: list[Any] = []
        self._marks: list[int] = []
        self._memo: dict[int, Any] = {}
        self._allowance = 2**28 + 16 * len(stream.getvalue())  # bytes that the pickle may allocate
        self._nested = False

    def run(self) -> Any:
        steps = self._steps()
        while (code := self._stream.read(1)) != b".":
            if code not in _OPCODES:
                raise EOFError("the pickle stops early" if not code else "the pickle holds an unknown instruction")
            opcode = _OPCODES[code]
            argument = self._argument(opcode)
            if opcode.name in _LITERALS:
                self._stack.append(argument)
            elif opcode.name in _EMPTY_VALUES:
                self._stack.append(_EMPTY_VALUES[opcode.name]())
            elif opcode.name in steps:
                steps[opcode.name](argument)
            elif opcode.name not in _IGNORED:
                raise builders.refusal(argument if isinstance(argument, str) else opcode.name)
        return self._stack.pop()

    def _argument(self, opcode: pickletools.OpcodeInfo) -> Any:
        if opcode.name == "STRING":  # Python 2's bytes, which pickletools would read as ASCII
            return codecs.decode(self._stream.readline().strip()[1:-1], "unicode-escape")
        try:
            return opcode.arg.reader(self._stream) if opcode.arg else None
        except ValueError as error:
            raise EOFError("the pickle stops inside a value") from error

    def _steps(self) -> dict[str, Callable[[Any], Any]]:
        stack, push = self._stack, self._stack.append
        steps: dict[str, Callable[[Any], Any]] = {
            "MARK": lambda _: self._marks.append(len(stack)),
            "POP": lambda _: stack.pop(),
            "POP_MARK": lambda _: self._marked(),
            "MEMOIZE": lambda _: self._remember(len(self._memo)),
            "PUT BINPUT LONG_BINPUT": self._remember,
            "GET BINGET LONG_BINGET": lambda slot: push(self._memo[slot]),
            "TUPLE": lambda _: push(tuple(self._marked())),
            "TUPLE1": lambda _: push(tuple(self._last(1))),
            "TUPLE2": lambda _: push(tuple(self._last(2))),
            "TUPLE3": lambda _: push(tuple(self._last(3))),
            "LIST FROZENSET": lambda _: push(self._marked()),
            "DICT": lambda _: push(_paired(self._marked())),
            "APPEND": lambda _: self._add(self._last(1)),
            "APPENDS ADDITEMS": lambda _: self._add(self._marked()),
            "SETITEM": lambda _: self._add(_paired(self._last(2))),
            "SETITEMS": lambda _: self._add(_paired(self._marked())),
            "GLOBAL": lambda text: push(builders.allowed(*text.split(" ", 1))),
            "STACK_GLOBAL": lambda _: push(builders.allowed(*map(_text, self._last(2)))),
            "REDUCE NEWOBJ": lambda _: push(self._counted(self._call(*self._last(2)))),
            "BUILD": lambda _: push(self._counted(self._build(*self._last(2)))),
        }
        if storage := self._storage:
            steps["BINPERSID"] = lambda _: push(storage(stack.pop()))
        return {name: step for names, step in steps.items() for name in names.split()}

    def _last(self, count: int) -> list[Any]:
        start = len(self._stack) - count
        if not 0 <= start <= len(self._stack):
            raise DamageError("the pickle's stack is empty")
        items = self._stack[start:]
        del self._stack[start:]
        return items

    def _marked(self) -> list[Any]:
        return self._last(len(self._stack) - self._marks.pop())

    def _add(self, items: list[Any] | dict[Any, Any]) -> None:
        if isinstance(items, dict):
            dict.update(self._stack[-1], items)
        else:
            list.extend(self._stack[-1], items)

    def _remember(self, slot: int) -> None:
        self._memo[slot] = self._stack[-1]
        if isinstance(self._stack[-1], PendingObject):
            self._stack[-1].slots.append(slot)

    def _counted(self, made: Any) -> Any:
        if isinstance(made, np.ndarray):
            self._allowance -= made.nbytes
        elif isinstance(made, bytes | str | list | dict):
            self._allowance -= len(made) * (1 if isinstance(made, bytes) else 8)
        if self._allowance < 0:
            raise _expansion_error()
        return made

    def _call(self, function: Name, arguments: tuple[Any, ...]) -> Any:
        if not isinstance(function, Name) or not isinstance(arguments, tuple):
            raise DamageError("the pickle calls something that is not a function")
        name = function.text
        if name == "copyreg._reconstructor":  # protocols 0 and 1 make every object this way
            name, arguments = arguments[0].text, ()
        if name in builders.STATES or name == builders.JOBLIB_ARRAY:
            return PendingObject(name, arguments)
        if name == builders.TORCH_BYTES and self._embedded:
            return self._embedded(*arguments)
        if name not in builders.CALLS:
            raise builders.refusal(name)
        return builders.CALLS[name](*arguments)

    def _build(self, pending: Any, state: Any) -> Any:
        if isinstance(pending, dict):
            return pending  # attributes of a mapping, such as torch's metadata, are not data
        if not isinstance(pending, PendingObject):
            raise DamageError("the pickle gives a state to something that has none")
        is_inline = pending.name == builders.JOBLIB_ARRAY
        made = self._inline_array(state) if is_inline else builders.STATES[pending.name](pending, state)
        self._memo.update(dict.fromkeys(pending.slots, made))
        return made

    def _inline_array(self, state: dict[str, Any]) -> Any:
        """joblib writes an array's bytes into the stream, right after its description."""
        dtype, shape = state["dtype"], state["shape"]
        if dtype.hasobject:
            if self._nested:
                raise DamageError("object arrays are nested")
            inner = Machine(self._stream, self._embedded)
            inner._nested = True
            return inner.run()
        if state.get("numpy_array_alignment_bytes") is not None:
            self._stream.read(self._stream.read(1)[0])
        buffer = self._stream.read(builders.element_count(shape) * dtype.itemsize)
        return builders.array_from(buffer, dtype, shape, state["order"])


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise DamageError("a name in the pickle is not text")
    return value


def _paired(items: list[Any]) -> dict[Any, Any]:
    return dict(zip(map(builders.checked_key, items[::2]), items[1::2], strict=True))


def _expansion_error() -> TakeError:
    return TakeError("repeats its data until it is far larger than the file, past the limit. Choose a motion file.")


def check_plain(content: Any, file_size: int) -> None:
    """Refuse cycles, deep nesting, half-made objects, and references that multiply the data."""
    measured: dict[int, tuple[int, int]] = {}

    def measure(value: Any, depth: int) -> tuple[int, int]:
        """The number of values when written out, and the levels below."""
        if isinstance(value, Name | PendingObject):
            raise builders.refusal(value.text if isinstance(value, Name) else value.name)
        if not isinstance(value, dict | list | tuple):
            return 1 + (value.size // 16 if isinstance(value, np.ndarray) else 0), 0
        check_nesting(depth)
        if id(value) not in measured:
            parts = [measure(item, depth + 1) for item in (value.values() if isinstance(value, dict) else value)]
            measured[id(value)] = 1 + sum(size for size, _ in parts), 1 + max((below for _, below in parts), default=0)
        return measured[id(value)]

    size, levels = measure(content, 1)
    check_nesting(levels)
    if size > 2_000_000 + 4 * file_size:
        raise _expansion_error()
