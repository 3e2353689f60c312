"""All of the compiler's I/O: files, the cache, the C and Zig toolchains, linking and the JIT.

A cached run imports only `errors`, `process`, `streams`, `settings`, `inputs`, `cache` and
`program_cache`. Those import nothing at the top that Python has not loaded already, but for a hash
and `signal`.
"""
