"""What the user asked of a build."""


class Settings:
    """Any field may change the program that is built, so all of them are in the cache's keys."""

    def __init__(self) -> None:
        self.level = 2
        self.overflow = "trap"
        self.cpu = "native"
        self.deny_exec = False
        self.debug_info = False
        self.static = False
        self.validate = False
        self.uses_cache = True
        self.unit_size = 0  # if not the usual
        self.libraries: tuple[str, ...] = ()
        self.library_folders: tuple[str, ...] = ()
        self.disabled_passes: tuple[str, ...] = ()
