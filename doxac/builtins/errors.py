"""The predefined errors. Their order gives their codes, which `enum dx_error` in doxa.h repeats."""

from doxac.types import Enum, Type, Variant, union

_SENTENCES = {
    "ValueError": {
        "IndexOutOfRange": "The index lies outside the collection.",
        "EmptyCollection": "The collection has no elements.",
        "InvalidRange": "An argument lies outside the range that is allowed.",
        "Overflow": "The result is too large for its type.",
        "Underflow": "The result is too small for its type.",
        "DivideByZero": "An integer was divided by zero.",
        "ParseFailed": "The text is not a number.",
        "InvalidFormat": "The data is not in the expected format.",
        "InvalidEncoding": "The text is not validly encoded.",
        "CapacityExceeded": "The collection would have too many elements.",
        "DuplicateKey": "The key is already in the map.",
        "KeyNotFound": "The key is not in the map.",
    },
    "IOError": {
        "FileNotFound": "There is no file or folder at that path.",
        "PermissionDenied": "The system does not permit that access.",
        "DeviceError": "The device reported a fault.",
        "Interrupted": "The operation was interrupted.",
        "UnexpectedEOF": "The input has ended.",
        "ReadFailed": "The data could not be read.",
        "WriteFailed": "The data could not be written.",
    },
    "PathError": {
        "InvalidPath": "The text cannot be a path.",
        "NotFound": "Nothing was found at that path.",
        "AlreadyExists": "Something is already at that path.",
        "IsDirectory": "The path names a folder, not a file.",
        "NotDirectory": "The path does not name a folder.",
    },
    "ResourceError": {
        "OutOfMemory": "There is not enough memory.",
        "TooLarge": "The request is too large.",
        "Exhausted": "A resource of the system has run out.",
    },
    "SysError": {
        "Failed": "The system call failed.",
        "NotFound": "The system call or program was not found.",
        "Timeout": "The system call took too long.",
    },
    "ExecError": {
        "CommandNotFound": "The program was not found.",
        "SpawnFailed": "The process could not be started.",
        "NonZeroExit": "The process ended with a failure status.",
    },
    "SecurityError": {
        "NotAllowed": "This program is not allowed to do that.",
    },
    "ParseError": {
        "UnexpectedToken": "The text holds something that does not belong there.",
        "UnexpectedEnd": "The text ends too early.",
    },
    "NetworkError": {
        "ConnectionFailed": "The connection could not be made.",
        "HostNotFound": "The host was not found.",
        "Timeout": "The other side took too long to answer.",
    },
}

ENUMS = {name: Enum(name, sentences) for name, sentences in _SENTENCES.items()}
VARIANTS = [variant for enum in ENUMS.values() for variant in enum.variants.values()]

for _code, _variant in enumerate(VARIANTS, start=1):
    _variant.code = _code
    _variant.info = _SENTENCES[_variant.enum.name][_variant.name]


def errors(names: str) -> tuple[Variant, ...]:
    """The variants in `"Overflow SysError.NotFound ExecError"`; an enum stands for all of its."""
    return tuple(variant for name in names.split() for variant in _BY_NAME[name])


_BY_NAME: dict[str, tuple[Variant, ...]] = {
    **{variant.name: (variant,) for variant in VARIANTS},
    **{str(variant): (variant,) for variant in VARIANTS},
    **{name: tuple(enum.variants.values()) for name, enum in ENUMS.items()},
}
del _BY_NAME["NotFound"], _BY_NAME["Timeout"]  # several enums have these

SECOND_SPELLINGS: dict[tuple[Enum, str], Variant] = {
    (variant.enum, spelling): variant
    for spelling, name in {
        "OutOfBounds": "IndexOutOfRange",
        "IndexOutOfBounds": "IndexOutOfRange",
        "EmptyArray": "EmptyCollection",
        "InvalidArgument": "InvalidRange",
        "NotFound": "FileNotFound",
        "EOF": "UnexpectedEOF",
    }.items()
    for variant in errors(name)
}

GROW = errors("CapacityExceeded OutOfMemory")
NUMBER_PARSE = errors("ParseFailed Overflow Underflow")
READ = errors("FileNotFound PermissionDenied InvalidPath IsDirectory ReadFailed OutOfMemory")
WRITE = errors("FileNotFound PermissionDenied InvalidPath IsDirectory WriteFailed OutOfMemory")

ALIASES: dict[str, Type] = {
    "ArrayOpError": union(errors("EmptyCollection IndexOutOfRange") + GROW),
    "NumberParseError": union(NUMBER_PARSE),
    "ReadError": union(READ),
    "WriteError": union(WRITE),
}


def variant_named(enum: Enum, name: str) -> Variant | None:
    """The variant of any enum by any of its spellings."""
    return enum.variants.get(name) or SECOND_SPELLINGS.get((enum, name))
