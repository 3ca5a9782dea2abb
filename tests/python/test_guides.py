"""The guides hold: their C compiles, the names that they give exist, and their links lead to a heading."""
import re
import subprocess
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
HEADERS = sorted(ROOT.glob("include/vdes/*.h"))
# What a snippet may take as given.
SURROUNDINGS = """
extern vdes_context *context; extern vdes_error error; extern vdes_scene *scene; extern vdes_session *session;
extern vdes_prototype *prototype, *model; extern vdes_record part, vent; extern uint32_t instance;
extern vdes_pose hand; extern vdes_client *client; extern const void *bytes; extern uint64_t size;
extern double seconds; extern int running, state;
extern __typeof__(*((vdes_device *)0)->read) read_glove; extern __typeof__(*((vdes_device *)0)->force) push_glove;
uint64_t send_some(const void *output, uint64_t count);
"""


def anchors_of(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


class GuidesTest(unittest.TestCase):
    def test_each_snippet_of_c_compiles(self) -> None:
        program = "#include <stdio.h>\n" + "".join(f"#include <vdes/{each.name}>\n" for each in HEADERS) + SURROUNDINGS
        count = 0
        for page in PAGES[1:]:
            text = page.read_text()
            for found in re.finditer(r"^```c\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
                count += 1
                line = text.count("\n", 0, found.start()) + 2
                program += f'int snippet_{count}(void) {{\n#line {line} "{page.name}"\n{found[1]}return 0; }}\n'
        done = subprocess.run(["cc", "-std=c11", "-Wall", "-Werror", "-fsyntax-only", f"-I{ROOT}/include", "-xc", "-"],
                              input=program, capture_output=True, text=True)
        self.assertGreater(count, 0)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_each_name_of_the_library_exists(self) -> None:
        sources = [*HEADERS, *ROOT.glob("src/cli/*.c"), *ROOT.glob("examples/python/*.py"),
                   ROOT / "CMakeLists.txt", ROOT / "src/CMakeLists.txt"]
        known = "\n".join(each.read_text() + each.name for each in sources)
        for page in PAGES:
            if page.name == "testing.md":  # Its variables are those of the tests.
                continue
            text = page.read_text().replace("`vdes_noun_verb`", "").replace("`VDES_CONSTANT`", "")
            for name in re.findall(r"\b(?:vdes_[a-z_]+|VDES_[A-Z_]+)|(?<=vdes/)\w+\.h", text):
                self.assertTrue(re.search(rf"\b{name}" + (r"\w" if name.endswith("_") else r"\b"), known),
                                f"{page.name} names {name}")

    def test_each_link_leads_to_a_heading(self) -> None:
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([\w/-]+\.md)?#([^)]+)\)", page.read_text()):
                self.assertIn(anchor, anchors_of(page.parent / target if target else page), f"a link in {page.name}")
