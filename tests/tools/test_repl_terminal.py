"""`doxac repl` on a pseudo-terminal."""

from tests.support import SECONDS
from tests.support.sittings import Sitting

UP, TAB, CTRL_C, CTRL_D = "\x1b[A", "\t", "\x03", "\x04"


def answer(sitting, keys, wanted):
    """Types at the prompt, and waits for the next one."""
    sitting.send(keys + "\r")
    sitting.expect(wanted)
    sitting.expect("doxa>")


def test_a_sitting(folder):
    folder.write({"library.doxa": '@println("from" + " the file")'})
    with Sitting(folder, words=(), terminal=True) as sitting:
        assert ":help" in sitting.expect("doxa>")

        sitting.send("struct Point { width :: int\r")
        sitting.expect("  ...")
        answer(sitting, "}; var corner is $Point { width is 6 }; 1000 + 1", "1001\r\n")
        assert "\x1b[0;35mstruct" in sitting.raw

        sitting.send("corn" + TAB)
        sitting.expect("er")
        sitting.send(".wi" + TAB)
        sitting.expect("dth")
        answer(sitting, " * 7", "42\r\n")
        sitting.send(":lo" + TAB)
        sitting.expect("ad")
        sitting.send(" lib" + TAB)
        sitting.expect("rary.doxa")
        answer(sitting, "", "from the file\r\n")

        sitting.send('@println("sp" + "in"); while true { corner.width is 8 }\r')
        sitting.expect("spin\r\n")
        sitting.send(CTRL_C)
        sitting.expect("interrupted\r\n")
        sitting.expect("doxa>")
        sitting.send("dropped (" + CTRL_C)
        sitting.expect("doxa>")

        answer(sitting, "@input().len * 111\rahead", "555\r\n")
        sitting.send('@println("who" + "?"); @input().upper()\r')
        sitting.expect("who?\r\n")
        answer(sitting, "ada", '"ADA"\r\n')
        answer(sitting, '@print("open" + " line")', "open line" + " " * 80 + "\r")
        answer(sitting, "2000 + 2", "2002\r\n")
        sitting.send(CTRL_D)
        assert sitting.process.wait(SECONDS) == 0
        assert "error" not in sitting.raw

    assert (folder / "state/doxac/history").stat().st_mode & 0o077 == 0
    with Sitting(folder, terminal=True) as sitting:
        sitting.expect("doxa>")
        sitting.send(UP)
        sitting.expect("2000")
        answer(sitting, "", "2002\r\n")
        sitting.send("@exit(5)\r")
        assert sitting.process.wait(SECONDS) == 5


def test_a_dumb_terminal_gets_plain_prompts(folder):
    with Sitting(folder, terminal=True, env={"TERM": "dumb"}) as sitting:
        sitting.expect("doxa> ")
        sitting.send("6 *\r")
        sitting.expect("  ... ")
        answer(sitting, "7", "42\r\n")
        sitting.send(CTRL_D)
        assert sitting.process.wait(SECONDS) == 0
        assert "\x1b" not in sitting.raw
