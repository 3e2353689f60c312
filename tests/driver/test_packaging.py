"""doxac as a user installs it, outside the checkout."""

import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from tests.support import ROOT, needs

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
PROGRAM = "import io, math from @std()\nio.println(@string(math.sqrt(49.0)))\n"


def install_and_use(folder, requirement):
    venv.create(folder / "env", symlinks=True)
    pip = [*PIP, "--python", folder / "env/bin/python"]
    folder.execute(*pip, "install", "--no-deps", requirement).succeeded()
    # The dependencies are borrowed, which saves unpacking LLVM. The checkout is not on this path.
    (packages,) = folder.path.glob("env/lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    where = folder.execute("env/bin/python", "-c", "import doxac; print(doxac.__file__)")
    assert where.stdout.startswith(str(packages))

    folder.write({"main.doxa": PROGRAM})
    assert folder.execute("env/bin/doxac", "main.doxa").succeeded() == "7.0\n"
    folder.execute("env/bin/doxac", "compile", "main.doxa").succeeded()
    assert folder.execute("./main").succeeded() == "7.0\n"


def test_the_wheel(folder):
    folder.execute(*PIP, "wheel", "--no-deps", "--wheel-dir", "dist", ROOT).succeeded()
    (wheel,) = folder.path.glob("dist/doxac-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = set(archive.namelist())
    wanted = {str(path.relative_to(ROOT)) for path in ROOT.glob("doxac/**/*.*")}
    wanted |= {f"doxac/runtime_c/{path.name}" for path in ROOT.glob("runtime_c/*.[ch]")}
    assert {name for name in wanted - packed if "__pycache__" not in name} == set()
    install_and_use(folder, wheel)


@needs("git")
def test_installing_from_git(folder):
    if subprocess.run(["git", "-C", ROOT, "rev-parse", "HEAD"], capture_output=True).returncode:
        pytest.skip("this copy is not a git checkout")
    install_and_use(folder, f"git+{ROOT.as_uri()}")
