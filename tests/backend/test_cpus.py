"""`--cpu`, and executables on a CPU that they were not built for."""

import platform

import pytest

from tests.support import needs

pytestmark = pytest.mark.skipif(platform.machine() != "x86_64", reason="they name x86 CPUs")


@needs("qemu-x86_64")
@pytest.mark.skipif(platform.machine() != "x86_64", reason="it names x86 CPUs")
def test_an_executable_names_what_an_older_cpu_lacks(folder):
    folder.write({"main.doxa": '@println("ran")'})
    folder.doxac("compile", "--cpu=x86-64-v3", "main.doxa").succeeded()
    refused = folder.execute("qemu-x86_64", "-cpu", "Nehalem", "./main")
    assert (refused.status, refused.stdout) == (1, "")
    assert "this CPU lacks: movbe, avx, fma, lzcnt, bmi, bmi2, avx2\n" in refused.stderr
    assert "--cpu=baseline" in refused.stderr
    assert folder.execute("qemu-x86_64", "-cpu", "Haswell", "./main").succeeded() == "ran\n"
    folder.doxac("compile", "--cpu=baseline", "main.doxa").succeeded()
    assert folder.execute("qemu-x86_64", "-cpu", "qemu64", "./main").succeeded() == "ran\n"


@needs("qemu-x86_64")
def test_a_native_executable_checks_too(folder):
    folder.write({"main.doxa": '@println("ran")'})
    folder.doxac("compile", "main.doxa").succeeded()
    refused = folder.execute("qemu-x86_64", "-cpu", "qemu64", "./main")
    assert (refused.status, refused.stdout) == (1, "")
    assert "--cpu=baseline" in refused.stderr


def test_trying_a_name_runs_no_python_file_of_the_working_directory(folder):
    trap = "open('sprung', 'w').close()"
    folder.write({"main.doxa": "@println(1)", "random.py": trap, "llvmlite.py": trap})
    folder.doxac("compile", "--cpu=x86-64-v2", "main.doxa").succeeded()
    assert not (folder / "sprung").exists()
