"""Each option and JSON key of a release stays. test_reference.py holds the command to the reference that is read here.

Run as a program, this prints the `command.txt` of a new release.
"""
import re
import unittest

from test_reference import ROOT, reference, run


def offered() -> list[str]:
    lines = []
    for command in re.findall(r"^  ([a-z]+) ", run("--help"), re.MULTILINE):
        options = re.findall(r"^  ((?:-\w, )?--[a-z-]+)", run(command, "--help"), re.MULTILINE)
        lines += [f"vdes {command} {option}" for option in options]
    for section in re.findall(r"^## (.*)\n\n(?:[^#|].*\n|\n)*\|", (ROOT / "docs/json.md").read_text(), re.MULTILINE):
        for path, keys in reference(section).items():
            for name, key in keys.items():
                place = f"JSON of {section}: " + f"{path}.{name}".lstrip(".")
                lines += [f"{place} is {key.type}"] + ([] if key.is_optional else [f"{place} is always there"])
    return lines


class ReleasesTest(unittest.TestCase):
    def test_nothing_has_gone_or_changed_its_type(self) -> None:
        lists = list(ROOT.glob("tests/releases/*/command.txt"))
        self.assertTrue(lists)
        for promised in lists:
            self.assertEqual(set(promised.read_text().splitlines()) - set(offered()), set())


if __name__ == "__main__":
    print("\n".join(offered()))
