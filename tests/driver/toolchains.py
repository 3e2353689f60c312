"""Machines with other tools than this one has."""

import shutil


def without_c_compiler(folder):
    """The variables under which doxac finds Zig, and no other C compiler."""
    (folder / "bin").mkdir(exist_ok=True)
    if (zig := shutil.which("zig")) and not (folder / "bin/zig").exists():
        (folder / "bin/zig").symlink_to(zig)
    return {"PATH": folder / "bin", "CC": None}
