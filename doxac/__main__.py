"""`python -m doxac`"""

import os
import sys


def _leave_working_folder_off_path() -> None:
    """`-m` puts it first, where a user's `random.py` would be run in place of Python's.

    It stays if doxac itself was found there, since its packages may lie beside it.
    """
    try:
        folder = os.getcwd()
    except OSError:
        return
    if sys.path[0] == folder != os.path.dirname(os.path.dirname(__file__)):
        del sys.path[0]


_leave_working_folder_off_path()

from doxac.cli.main import main  # noqa: E402

main()
