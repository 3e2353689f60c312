"""`-g` in gdb, and `DOXA_DEBUG_HEAP` in valgrind."""

import re

from tests.support import needs

MAIN = """\
import triple from "lib.doxa"
function outer(n :: int) returns int {
    return triple(n) + 1
}
@println(outer(@length(@input()) + 4))
"""
LIB = """\
public function triple(n :: int) returns int {
    @println("tripling {n}")
    return n * 3
}
"""


@needs("gdb")
def test_gdb_breaks_on_a_line_and_shows_doxa_names(folder):
    folder.write({"main.doxa": MAIN, "lib.doxa": LIB})
    for level in ("-O0", "-O2"):
        assert folder.run(mode="exe", flags=["-g", level]).succeeded() == "tripling 4\n13\n"
        script = ["-ex", "break lib.doxa:2", "-ex", "run < /dev/null", "-ex", "backtrace"]
        shown = folder.execute("gdb", "-batch", "-nx", *script, "./program").stdout
        assert '@println("tripling {n}")' in shown
        frames = re.findall(r"(?m)^#\d.*?(\w+) \(.*\) at (\w+\.doxa:\d+)$", shown)
        assert frames[:2] == [("triple", "lib.doxa:2"), ("outer", "main.doxa:3")]
        assert frames[2][1] == "main.doxa:5"


@needs("valgrind")
def test_the_debug_heap_gives_every_value_a_block_and_frees_them_all(folder):
    folder.write({"main.doxa": "const rows is (1 to 500).map(function(n) => [n])\n@print(rows)\n"})
    folder.doxac("compile", "--cpu=baseline", "main.doxa").succeeded()
    report = folder.execute("valgrind", "./main", env={"DOXA_DEBUG_HEAP": "1"}).stderr
    assert "All heap blocks were freed" in report
    assert int(re.search(r"([\d,]+) allocs", report)[1].replace(",", "")) > 500
