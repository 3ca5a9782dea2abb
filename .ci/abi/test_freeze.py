"""Freeze a toy library, then change it in each way that must be refused, and in each that must not."""
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

FREEZE = Path(__file__).resolve().with_name("freeze.py")
FILES = {
    "include/vdes/base.h": """#define VDES_VERSION_MAJOR 1
#define VDES_VERSION_MINOR 0
#define VDES_NONE 4294967295u
""",
    "include/vdes/vdes.h": """#include <vdes/base.h>
enum { VDES_RED = 1, VDES_BLUE = 2 };
typedef struct vdes_thing vdes_thing;
typedef struct vdes_options { int struct_size; int flags; double length; } vdes_options;
typedef struct vdes_pair { int a; int b; } vdes_pair;
int vdes_use(vdes_thing *thing, vdes_options *options, vdes_pair *pair);
""",
    "src/vdes.h": "struct vdes_thing { int secret; };\n",
    "src/use.c": """#include <vdes/vdes.h>
#include "vdes.h"
int vdes_use(vdes_thing *thing, vdes_options *options, vdes_pair *pair) { return thing && options && pair; }
""",
    "src/vdes.map": "VDES_0 { global: vdes_*; local: *; };\n",
    ".ci/abi/.keep": "",
}


class FreezeTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.top = Path(folder.name)
        for name, text in FILES.items():
            (self.top / name).parent.mkdir(parents=True, exist_ok=True)
            (self.top / name).write_text(text)
        self.shell("git init -q && git -c user.name=ci -c user.email=ci@localhost commit -q --allow-empty -m start")
        self.assertEqual(self.freeze("update"), "")
        self.shell("git add -A && git -c user.name=ci -c user.email=ci@localhost commit -q -m freeze")

    def shell(self, command: str) -> str:
        return subprocess.check_output(command, shell=True, cwd=self.top, text=True)

    def freeze(self, verb: str) -> str:
        self.shell("gcc -g -shared -fPIC -Iinclude -Wl,--version-script=src/vdes.map $PWD/src/use.c -o libvdes.so")
        command = [sys.executable, str(FREEZE), verb, "libvdes.so"]
        done = subprocess.run(command, cwd=self.top, capture_output=True, text=True)
        self.assertEqual(bool(done.returncode), bool(done.stderr))
        return done.stderr

    def replace(self, old: str, new: str) -> None:
        for name in FILES:
            (self.top / name).write_text((self.top / name).read_text().replace(old, new))

    def test_breaks_are_refused(self) -> None:
        self.replace("VDES_BLUE = 2", "VDES_BLUE = 3")
        self.replace("4294967295u", "0")
        self.replace("int flags; double length;", "double length; int flags;")
        self.replace("int b;", "int b; int c;")
        self.replace("int vdes_use", "long vdes_use")
        for verb in ("update", "check"):
            refusal = self.freeze(verb)
            for line in ("constant VDES_BLUE = 2", "constant VDES_NONE = 4294967295", "field vdes_options.flags at 4",
                         "size vdes_pair = 8", "function vdes_use: int ("):
                self.assertIn(f"no longer true: {line}", refusal)
        self.assertRegex(refusal, r"(?s)abidiff:.*'int flags' offset changed")

    def test_the_manifest_cannot_be_edited_or_removed(self) -> None:
        self.shell("sed -i 's/VDES_BLUE = 2/VDES_BLUE = 3/' include/vdes/vdes.h .ci/abi/manifest.txt")
        self.assertIn("must start with all that it held", self.freeze("check"))
        self.shell("rm .ci/abi/manifest.txt")
        self.assertIn("must be frozen", self.freeze("check"))

    def test_private_changes_pass_and_additions_are_appended(self) -> None:
        self.replace("int secret;", "double other; int secret;")
        self.assertEqual(self.freeze("check"), "")
        self.replace("MINOR 0", "MINOR 1")
        self.replace("double length;", "double length; double width;")
        self.shell("echo 'int vdes_more(void);' >>include/vdes/vdes.h; echo 'int vdes_more(void) {}' >>src/use.c")
        self.assertIn("waits for `.ci/abi/freeze.py update`: field vdes_options.width at 16", self.freeze("check"))
        self.assertEqual(self.freeze("update") + self.freeze("check"), "")
        self.assertRegex(self.shell("nm -D libvdes.so"), r"vdes_more@@VDES_1\.1\n.*vdes_use@@VDES_1\.0\n")
