"""doxac among odd files and variables, and on each Python that is installed."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import DOXAC, ROOT, needs

PROGRAM = "function test_it() {}\n@println(7)\n"
COMMANDS = [
    ["run", "main.doxa"],
    ["compile", "main.doxa"],
    ["test", "main.doxa"],
    ["bench", "--runs=1", "main.doxa"],
]
# Python's own start-up imports these for `-m`, before doxac has any say.
BEFORE_DOXAC = "import runpy, sys; print(*sys.modules)"

WITH_ODD_VARIABLES = """
#include <unistd.h>
extern char **environ;
int main(int count, char **words) {
    static char *variables[4096] = {"=nameless", "=", "NO_EQUALS_SIGN", "", "ODD=a=\\xff"};
    for (int i = 0; environ[i]; i++) variables[5 + i] = environ[i];
    return execve(words[1], words + 1, variables);
}
"""


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_no_python_file_in_the_working_folder_is_run(words, folder):
    loaded = folder.execute(sys.executable, "-c", BEFORE_DOXAC).succeeded().split()
    names = {*sys.stdlib_module_names, "llvmlite", "ziglang"} - set(loaded)
    folder.write({f"{name}.py": f"raise SystemExit('ran {name}.py')" for name in names})
    folder.write({"main.doxa": PROGRAM})
    folder.execute(*DOXAC, *words).succeeded()


@needs("cc")
def test_variables_with_no_name_or_no_value(folder):
    show = '@print(@syscall("getenv", ["ODD"]))\n'
    folder.write({"launch.c": WITH_ODD_VARIABLES, "main.doxa": PROGRAM + show})
    folder.execute("cc", "launch.c", "-o", "launch").succeeded()
    outputs = [folder.execute("./launch", *DOXAC, *words) for words in [COMMANDS[0], *COMMANDS]]
    assert [each.succeeded() for each in outputs][:2] == ["7\na=\udcff"] * 2


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    candidates = [shutil.which(f"python{version}"), *pyenv.glob(f"versions/{version}.*/bin/python")]
    for path in filter(None, candidates):
        if subprocess.run([path, "-c", ""], capture_output=True).returncode == 0:
            return path
    pytest.skip(f"Python {version} is not installed")


@pytest.fixture(params=["3.11", "3.12", "3.13", "3.14"])
def python(request, folder):
    """Runs that Python. llvmlite, which holds no extension module, is borrowed."""
    path = find_python(request.param)
    env = {"PYTHONPATH": f"{ROOT}:{sysconfig.get_path('purelib')}"}
    return lambda *words: folder.execute(path, *words, env=env)


def test_every_python_recurses_deeply_through_c(python):
    script = """
from doxac.stack import with_deep_stack
def descend(n):
    return n and 1 + sum(map(descend, [n - 1]))
print(with_deep_stack(lambda: descend(50_000)))
"""
    assert python("-c", script).succeeded() == "50000\n"


def test_every_python_builds_deeply_nested_structs(python, folder):
    structs = "".join(f"struct S{n + 1} {{ a :: S{n} }}\n" for n in range(400))
    use = f"var s :: S400\ns{'.a' * 400}.x is 7\n@println(s{'.a' * 400}.x)\n"
    folder.write({"main.doxa": "struct S0 { x :: int }\n" + structs + use})
    assert python("-m", "doxac", "--no-cache", "main.doxa").succeeded() == "7\n"
