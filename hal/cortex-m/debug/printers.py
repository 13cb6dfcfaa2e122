"""Shows an app's values in gdb more as JavaScript would. Load it with `source printers.py`.

All works without it. docs/app-debugging.md says what it adds.
"""

import math
import operator
import re

import gdb
import gdb.xmethod

# As in tables.h.
CONSTANTS = range(0x60000000, 0x60001000)
EMPTY = 0x60000020
OF_NO_OBJECT = (0x60000040, 0x60000050, 0x60000060)
WINDOW_SIZE = 0x100000
SHADOW_OFFSET = 0x20000000
MAX_DEPTH = 5


def is_from_app(type_):
    objfile = type_.objfile
    return objfile is not None and objfile.is_valid() and objfile.lookup_global_symbol("$exception") is not None


def app_type(name):
    return gdb.lookup_type(name)


def actual(address, otherwise):
    """What the cell at an address really holds."""
    if address is None:
        return otherwise
    try:
        shadow = gdb.Value(int(address) + SHADOW_OFFSET).cast(app_type("description").pointer())
        return shadow.dereference().string("utf-8", "replace")
    except gdb.error:
        return otherwise


def format_number(number):
    if math.isnan(number):
        return "NaN"
    if math.isinf(number):
        return "Infinity" if number > 0 else "-Infinity"
    if number == int(number) and abs(number) < 1e21:
        return "%.0f" % number
    return re.sub(r"e([+-])0+", r"e\1", repr(number))


def is_belied(number):
    """Whether the board has put its mark in the place of a number."""
    return math.isnan(float(number)) and "badbad" in number.format_string(raw=True)


def members(struct):
    """The names and values of what a struct now holds. One with no name has an empty one."""
    return [(field.name or "", struct[field]) for field in struct.type.strip_typedefs().fields()]


class Leaf:
    def __init__(self, shown, hint=None):
        self._shown = shown
        self._hint = hint

    def to_string(self):
        return self._shown

    def display_hint(self):
        return self._hint


class Branch:
    def __init__(self, children, hint=None):
        self._children = children
        self._hint = hint

    def children(self):
        return self._children()

    def display_hint(self):
        return self._hint


def pointer_printer(value):
    if int(value) in CONSTANTS:
        return Leaf(actual(value.address, "null" if int(value) == CONSTANTS.start + 16 else "undefined"))
    if value.type.name == "description":
        return Leaf(value.string("utf-8", "replace"))
    if value.type.strip_typedefs().target().sizeof == 1:
        return Leaf(value.string("utf-8", "replace"), "string")
    return None


def items_of(array):
    last = array.type.strip_typedefs().range()[1]
    # An empty array's last index has wrapped.
    count = 0 if int(array.address) in CONSTANTS else last + 1
    return (array[index] for index in range(count))


def array_printer(value):
    if value.address is None or value.type.name == "actual":
        return None
    if int(value.address) == EMPTY:
        return Leaf("[]")
    if int(value.address) in CONSTANTS:
        name = gdb.format_address(int(value.address)).partition("<")[2].rstrip(">")
        return Leaf(name if name in ("undefined", "null") else "<%s>" % name)
    return Branch(lambda: (("[%d]" % index, item) for index, item in enumerate(items_of(value))), "array")


def entries_of(any_value):
    for entry in items_of(any_value["entries"].referenced_value()):
        entry = entry.referenced_value()
        key = members(entry["key"])[0][1]
        is_string = key.type.code == gdb.TYPE_CODE_PTR
        yield (key.string("utf-8", "replace") if is_string else str(key)), entry["value"]


def any_printer(value):
    kind, first = members(value)[0]
    if kind not in ("array", "object"):
        return printer_for(first) or Leaf(first)
    text = first.string("utf-8", "replace")
    # An error, a date or the like is all in its description.
    is_plain = re.match(r"(\w+ )?[\[{](?![\]}]|\.\.\.|<)", text) and not text.startswith(("Promise", "ArrayBuffer"))
    return Branch(lambda: entries_of(value), "array" if kind == "array" else None) if is_plain else Leaf(text)


def is_absent(field):
    """Whether a field says that its object is none."""
    if field.type.strip_typedefs().code in (gdb.TYPE_CODE_ENUM, gdb.TYPE_CODE_PTR):
        return int(field) in OF_NO_OBJECT
    if field.type.strip_typedefs().code == gdb.TYPE_CODE_ARRAY:
        return int(field.address) in OF_NO_OBJECT
    return False


def struct_printer(value):
    if value.type.name == "any":
        return any_printer(value)
    parts = members(value)
    if value.type.name != "entry" and any(is_absent(part) for name, part in parts if name):
        return Leaf(actual(value.address, "<unavailable>"))
    # A member with no name describes the reference before it, which is followed here.
    return Branch(lambda: ((name, part) for name, part in parts if name))


def printer_for(value):
    type_ = value.type.strip_typedefs()
    if type_.code == gdb.TYPE_CODE_REF:
        target = value.referenced_value()
        return printer_for(target) or Leaf(target)
    if type_.code == gdb.TYPE_CODE_FLT:
        return Leaf(actual(value.address, "<not a number>") if is_belied(value) else format_number(float(value)))
    if type_.code == gdb.TYPE_CODE_ENUM:
        text = value.format_string(raw=True).replace("::", ".")
        return Leaf(actual(value.address, text) if int(value) in CONSTANTS else text)
    if type_.code == gdb.TYPE_CODE_PTR:
        return pointer_printer(value)
    if type_.code == gdb.TYPE_CODE_ARRAY:
        return array_printer(value)
    return struct_printer(value) if type_.code == gdb.TYPE_CODE_STRUCT else None


def look_up(value):
    try:
        return printer_for(value) if is_from_app(value.type) and not value.is_optimized_out else None
    except gdb.error:
        return None


class Operator(gdb.xmethod.XMethodWorker):
    """Applies an operator to the number in an `any` or a union."""

    def __init__(self, function):
        self._function = function

    def get_arg_types(self):
        return app_type("number")

    def __call__(self, this, other):
        kind, first = members(this.dereference())[0]
        other = other.cast(app_type("number"))
        if kind == "number":
            return self._function(first, other)
        if self._function in (operator.eq, operator.ne):
            is_same = not kind and int(first) == float(other)
            return is_same == (self._function is operator.eq)
        raise gdb.GdbError("The value is not a number now.")


class Operators(gdb.xmethod.XMethodMatcher):
    FUNCTIONS = {
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "/": operator.truediv,
        "%": lambda left, right: math.fmod(float(left), float(right)),
        "==": operator.eq,
        "!=": operator.ne,
        "<": operator.lt,
        "<=": operator.le,
        ">": operator.gt,
        ">=": operator.ge,
    }

    def match(self, type_, name):
        function = self.FUNCTIONS.get(name.replace("operator", ""))
        return Operator(function) if function and type_.name == "any" and is_from_app(type_) else None


class Length(gdb.Function):
    """Return the number of items in an array, map or set of the app: $length(points)."""

    def invoke(self, value):
        # gdb has turned an array into the address of its items.
        type_ = value.type.strip_typedefs()
        if type_.code == gdb.TYPE_CODE_PTR and int(value) == EMPTY:
            return 0
        if type_.code != gdb.TYPE_CODE_PTR or int(value) in CONSTANTS:
            raise gdb.GdbError("The value is not an array, map, set or string.")
        if type_.target().sizeof == 1:
            return len(value.string("utf-8", "replace").encode("utf-16-le")) // 2
        count = gdb.Value(int(value) + WINDOW_SIZE - 4 + SHADOW_OFFSET)
        return int(count.cast(app_type("unsigned int").pointer()).dereference())


gdb.pretty_printers.append(look_up)
gdb.xmethod.register_xmethod_matcher(None, Operators("xs-gdbstub"), replace=True)
Length("length")
# References are followed here, and an app's objects may refer to each other in circles.
if (gdb.parameter("print max-depth") or math.inf) > MAX_DEPTH:
    gdb.execute("set print max-depth %d" % MAX_DEPTH)
