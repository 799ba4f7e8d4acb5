"""One class file, as chapter 4 of the JVM specification has it. Class names are dotted, as in a stack trace."""

import re
import struct
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ..io.decoding import modified_utf8

UTF8, CLASS, STRING, FIELD, METHOD, INTERFACE_METHOD = 1, 7, 8, 9, 10, 11
NAME_AND_TYPE, HANDLE, METHOD_TYPE = 12, 15, 16
DYNAMIC = (17, 18)
PUBLIC, PRIVATE, PROTECTED, STATIC, FINAL, INTERFACE = 0x1, 0x2, 0x4, 0x8, 0x10, 0x200

STATIC_OPCODES = (0xB2, 0xB3, 0xB8)  # getstatic, putstatic, invokestatic
INSTANCE_OPCODES = (0xB4, 0xB5, 0xB6, 0xB7, 0xB9)
STATIC_HANDLES = (2, 4, 6)
# By the tag of the constant, and whether the instruction is a static one.
USES = {
    (tag, static): "static " * static + name
    for tag, name in {FIELD: "field", METHOD: "method", INTERFACE_METHOD: "interface method"}.items()
    for static in (False, True)
}
# How reading fails on bytes that are no class file.
DAMAGE = (ValueError, IndexError, struct.error, RecursionError)

_LDC, _IINC, _TABLESWITCH, _LOOKUPSWITCH, _WIDE = 0x12, 0x84, 0xAA, 0xAB, 0xC4
_WITH_A_CONSTANT = frozenset({0x13, 0x14, *range(0xB2, 0xBC), 0xBD, 0xC0, 0xC1, 0xC5})
_LENGTHS = {
    **dict.fromkeys(range(0xCA), 1),
    **dict.fromkeys([0x10, _LDC, *range(0x15, 0x1A), *range(0x36, 0x3B), 0xA9, 0xBC], 2),
    **dict.fromkeys([0x11, _IINC, *range(0x99, 0xA9), 0xC6, 0xC7, *_WITH_A_CONSTANT], 3),
    0xC5: 4,
    **dict.fromkeys([0xB9, 0xBA, 0xC8, 0xC9], 5),
}
_PRIMITIVES = dict(zip("BCDFIJSVZ", "byte char double float int long short void boolean".split(), strict=True))  # noqa: SIM905
_TYPE = re.compile(r"(\[*+)(?:([BCDFIJSVZ])|L([^;]++);)")
_MEMBER = re.compile(r"([^(:]++)(?::|\(([^)]*+)\))(\[*+(?:[BCDFIJSVZ]|L[^;]++;))")
_IN_A_DESCRIPTOR = re.compile(r"L([^;<]+)[;<]")
_TYPE_VARIABLE = re.compile(r"(?<=[<;])[^:;<>()]+:|(?<![\w/$.])[\[BCDFIJSZ]*T[^;<>/:]+;|\.[^;<]*")

_U2 = struct.Struct(">H").unpack_from
_TWO_U2 = struct.Struct(">HH").unpack_from
_FOUR_U2 = struct.Struct(">4H").unpack_from
_ATTRIBUTE = struct.Struct(">HI").unpack_from
_TWO_S4 = struct.Struct(">ii").unpack_from


class Reference(NamedTuple):
    name: str  # of a class
    member: str  # a method as `name(I)V` and a field as `name:I`; empty where the class itself is meant
    use: str  # "class", "extends", "implements", or one of USES


def decoded(raw: bytes) -> str:
    """A text constant. Nearly all are plain UTF-8, and a damaged one is still read."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        try:
            return modified_utf8(raw)
        except UnicodeDecodeError:
            return raw.decode(errors="replace")


def class_name(raw: bytes) -> str:
    """An array stands for the class of its elements. An array of primitives has no name."""
    return decoded(raw.lstrip(b"[")[1:-1] if raw[:1] == b"[" else raw).replace("/", ".")


def member_name(name: bytes, descriptor: bytes) -> str:
    return decoded(name + descriptor if descriptor[:1] == b"(" else name + b":" + descriptor)


def package_of(name: str) -> str:
    """OSGi calls the default package `.`."""
    return name.rpartition(".")[0] or "."


def java_text(name: str, member: str) -> str:
    """A member of this class as the JVM's errors print it, such as `int a.B.size(java.lang.String)`."""
    if not (found := _MEMBER.fullmatch(member)):
        return f"{name}.{member}" if member else name
    own, arguments, result = found.groups()
    types = [
        (_PRIMITIVES.get(primitive) or other.replace("/", ".")) + "[]" * len(dimensions)
        for dimensions, primitive, other in _TYPE.findall((arguments or "") + result)
    ]
    return f"{types.pop()} {name}.{own}" + ("" if arguments is None else f"({', '.join(types)})")


class ClassFile:
    """`pool` has the offset in `data` of each constant, and `start` is where the pool ends. Methods raise DAMAGE."""

    def __init__(self, data: bytes, pool: Sequence[int], start: int) -> None:
        self._data, self._pool, self._start = data, pool, start

    def references(self) -> Iterator[tuple[str, Reference]]:
        """What the JVM resolves to define the class and to run its code, each with the method that needs it.

        The pool names more: the classes of inlined constants, of `throws` clauses and of the InnerClasses table.
        """
        data = self._data
        superclass, count = _TWO_U2(data, self._start + 4)
        if superclass:
            yield "", Reference(self._class(superclass), "", "extends")
        for interface in struct.unpack_from(f">{count}H", data, self._start + 8):
            yield "", Reference(self._class(interface), "", "implements")
        parts = [(name, dict(self._attributes(at))) for name, _, at in self._parts()]
        bootstraps = self._bootstrap_methods(parts[-1][1].get(b"BootstrapMethods"))
        resolved = cache(self._resolved)
        for method, attributes in parts:
            if b"Code" in attributes:
                waiting = list(dict.fromkeys(self._constants_in_code(attributes[b"Code"])))
                seen = set(waiting)
                for index, static in waiting:
                    at = self._pool[index]
                    further: list[tuple[int, bool]] = []
                    if data[at] == HANDLE:
                        further = [(_U2(data, at + 2)[0], data[at + 1] in STATIC_HANDLES)]
                    elif data[at] in DYNAMIC:
                        further = [(each, False) for each in bootstraps[_U2(data, at + 1)[0]]]
                    else:
                        yield from ((method, each) for each in resolved(index, static) if each.name)
                    waiting += [each for each in further if each not in seen]
                    seen.update(further)

    def types(self) -> set[str]:
        """Every class that it names: in the pool, in descriptors, in generic signatures and in runtime annotations."""
        data, found = self._data, set()
        descriptors = set()
        for index, at in enumerate(self._pool):
            if data[at] == CLASS:
                found.add(self._class(index))
            elif data[at] in (NAME_AND_TYPE, METHOD_TYPE):
                descriptors.add(decoded(self._text(_U2(data, at + (1 if data[at] == METHOD_TYPE else 3))[0])))
        for member, _, table in self._parts():
            descriptors.add(member[re.search(r"[(:]|$", member).start() :])  # type: ignore[union-attr]
            for name, at in self._attributes(table):
                if name == b"Signature":
                    descriptors.add(_TYPE_VARIABLE.sub("", decoded(self._text(_U2(data, at)[0]))))
                elif name == b"RuntimeVisibleAnnotations":
                    self._annotations(at, descriptors)
                elif name == b"RuntimeVisibleParameterAnnotations":
                    count, at = data[at], at + 1
                    for _ in range(count):
                        at = self._annotations(at, descriptors)
        found.update(name.replace("/", ".") for each in descriptors for name in _IN_A_DESCRIPTOR.findall(each))
        return found - {""}

    def strings(self) -> set[str]:
        """Its string constants."""
        data = self._data
        return {decoded(self._text(_U2(data, at + 1)[0])) for at in self._pool if data[at] == STRING}

    def _constant(self, index: int, tag: int) -> int:
        at = self._pool[index]
        if self._data[at] != tag:
            raise ValueError(f"constant {index} is of the wrong kind")
        return at + 1

    def _text(self, index: int) -> bytes:
        data, at = self._data, self._pool[index]
        if data[at] != UTF8:
            raise ValueError(f"constant {index} is of the wrong kind")
        return data[at + 3 : at + 3 + (data[at + 1] << 8) + data[at + 2]]

    def _class(self, index: int) -> str:
        return class_name(self._text(_U2(self._data, self._constant(index, CLASS))[0]))

    def _resolved(self, index: int, static: bool) -> list[Reference]:
        data, at = self._data, self._pool[index]
        if data[at] == CLASS:
            return [Reference(self._class(index), "", "class")]
        if (data[at], static) not in USES:
            return []
        owner, both = _TWO_U2(data, at + 1)
        if self._text(_U2(data, self._constant(owner, CLASS))[0])[:1] == b"[":  # clone() of an array
            return [Reference(self._class(owner), "", "class")]
        member = member_name(*map(self._text, _TWO_U2(data, self._constant(both, NAME_AND_TYPE))))
        return [Reference(self._class(owner), member, USES[data[at], static])]

    def _parts(self) -> Iterator[tuple[str, int, int]]:
        """Each field and method, and last the class with no name: its name, its flags and where its attributes are."""
        data, text = self._data, self._text
        at = self._start + 8 + 2 * _U2(data, self._start + 6)[0]
        for _ in "fields", "methods":
            count, at = _U2(data, at)[0], at + 2
            for _ in range(count):
                flags, name, descriptor, attributes = _FOUR_U2(data, at)
                yield member_name(text(name), text(descriptor)), flags, at + 6
                at += 8
                for _ in range(attributes):
                    at += 6 + _ATTRIBUTE(data, at)[1]
        yield "", 0, at

    def _attributes(self, at: int) -> Iterator[tuple[bytes, int]]:
        count, at = _U2(self._data, at)[0], at + 2
        for _ in range(count):
            name, length = _ATTRIBUTE(self._data, at)
            yield self._text(name), at + 6
            at += 6 + length

    def _bootstrap_methods(self, at: int | None) -> list[tuple[int, ...]]:
        """The constants of each: its method handle and its arguments."""
        found = []
        if at is not None:
            count, at = _U2(self._data, at)[0], at + 2
            for _ in range(count):
                handle, arguments = _TWO_U2(self._data, at)
                found.append((handle, *struct.unpack_from(f">{arguments}H", self._data, at + 4)))
                at += 4 + 2 * arguments
        return found

    def _constants_in_code(self, attribute: int) -> Iterator[tuple[int, bool]]:
        """Those that instructions and exception handlers name, and whether the instruction is a static one."""
        data = self._data
        start = at = attribute + 8
        end = start + _ATTRIBUTE(data, attribute + 2)[1]
        while at < end:
            opcode = data[at]
            if opcode in _WITH_A_CONSTANT:
                yield data[at + 1] << 8 | data[at + 2], opcode in STATIC_OPCODES
            elif opcode == _LDC:
                yield data[at + 1], False
            elif opcode == _WIDE:
                at += 5 if data[at + 1] == _IINC else 3
            elif opcode in (_TABLESWITCH, _LOOKUPSWITCH):
                at += 7 - (at - start) % 4  # to the last byte of the default target
                first, second = _TWO_S4(data, at + 1)
                at += 8 + 4 * max(second - first + 1, 0) if opcode == _TABLESWITCH else 4 + 8 * max(first, 0)
            elif opcode not in _LENGTHS:
                raise ValueError(f"there is no instruction {opcode}")
            at += _LENGTHS[opcode]
        for handler in range(_U2(data, end)[0]):
            if caught := _U2(data, end + 8 + 8 * handler)[0]:
                yield caught, False

    def _annotations(self, at: int, descriptors: set[str]) -> int:
        """Adds the types that they name, and returns where they end."""
        count, at = _U2(self._data, at)[0], at + 2
        for _ in range(count):
            at = self._value("@", at, descriptors)
        return at

    def _value(self, kind: str, at: int, descriptors: set[str]) -> int:
        data = self._data
        if kind in "@ec":
            descriptors.add(decoded(self._text(_U2(data, at)[0])))
        if kind not in "@[":
            return at + (4 if kind == "e" else 2)
        named = 2 * (kind == "@")  # an annotation has its type first, and a name before each value
        count, at = _U2(data, at + named)[0], at + named + 2
        for _ in range(count):
            at = self._value(chr(data[at + named]), at + named + 1, descriptors)
        return at
