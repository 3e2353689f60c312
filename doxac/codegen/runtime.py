"""What LLVM is told about the C runtime, beyond the signatures that the calls themselves give."""

# The inliner would charge for each argument, so fuller messages would mean less inlining.
_PANIC = 'cold noreturn "call-inline-cost"="25"'
_READS = "memory(read) willreturn"

RUNTIME_ATTRIBUTES = {
    "dx_start": "noreturn",
    "dx_exit": "noreturn",
    "dx_panic": _PANIC,
    "dx_panic_error": _PANIC,
    "dx_panic_assertion": _PANIC,
    "dx_panic_with_integers": _PANIC,
    "dx_panic_with_float": _PANIC,
    "dx_panic_index": _PANIC,
    "dx_panic_length": _PANIC,
    "dx_panic_wrong_type": _PANIC,
    "dx_panic_unreachable": _PANIC,
    "dx_poll_failed": _PANIC,
    "dx_postpone": "cold",
    "dx_resume": "cold",
    "dx_string_hash": _READS,
    "dx_string_compare": _READS,
    "dx_character_size": _READS,
    "dx_last_character_size": _READS,
    "dx_contains": _READS,
    "dx_find": _READS,
    "dx_starts_with": _READS,
    "dx_ends_with": _READS,
}

SMALL_BLOCK = 512
SPARE_BYTES = 4096
MANY_RELEASED = 1024
IMMORTAL = 2**62
DENY_EXEC = 1

RUNTIME_VARIABLES = {
    "dx_failure": "i64",
    "dx_debug_heap": "i64",
    "dx_released": "i64",
    "dx_stack_limit": "i64",
    "dx_free_lists": f"[{SMALL_BLOCK // 8 + 1} x ptr]",
    "dx_empty_header": "[3 x i64]",
    "dx_empty_map": "[12 x i64]",
}
