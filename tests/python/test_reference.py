"""docs/json.md and docs/command.md say what the command does, no more and no less."""
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
VDES = ROOT / "build" / "vdes"
MODELS = {
    "fit.vdes": """param bore = 7 +/- 0.1
part plate {
  box body size=(30, 30, 10)
  cylinder hole cut diameter=bore height=10 at=(15, 15, 0)
}
part pin { cylinder shaft diameter=8 height=20 at=(15, 15, -5) }
part foil { box body size=(30, 30, 0.1) at=(0, 0, 30) }
""",
    "cage.vdes": """part cage {
  box outside size=(9, 9, 9)
  box inside cut size=(5, 5, 5) at=(2, 2, 2)
}
part captive { box body size=(3, 3, 3) at=(3, 3, 3) }
""",
}
RUNS = {
    "info": ["info fit.vdes"],
    "check": ["check fit.vdes --worst-case --tolerance 0.1 --set bore=7.9+/-0.5", "check fit.vdes",
              "check dovetail_slide.obj"],
    "plan, verify and session": ["plan fit.vdes -o plan.json", "verify fit.vdes plan.json --set bore=5",
                                 "verify cage.vdes plan.json", "plan fit.vdes --remove foil --rigid pin,plate",
                                 "plan cage.vdes --straight", "session fit.vdes"],
    "solve": ["solve guide_block.vdes"],
    "features": ["features guide_block.vdes"],
    "concept": ["concept handheld_map.vdes --alternative large_battery --simulate 1s",
                "concept handheld_map.vdes --compare"],
    "export and set": ["export fit.vdes -o parts/", "export parts -o all.vdes", "set fit.vdes bore=7 -o copy.vdes"],
}


class Key(NamedTuple):
    type: str
    is_optional: bool


def rows_of(text: str) -> list[list[str]]:
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines() if line.startswith("|")]


def quoted(text: str) -> list[str]:
    return re.findall(r"`([^`]+)`", text)


def reference(section: str) -> dict[str, dict[str, Key]]:
    """The keys of each object, by its path."""
    objects: dict[str, dict[str, Key]] = {}
    path = ""
    text = (ROOT / "docs/json.md").read_text().split(f"\n## {section}\n")[1].split("\n## ")[0]
    for inside, names, kind, meaning in rows_of(text)[2:]:
        path = inside.strip("`") or path
        objects.setdefault(path, {}).update({name: Key(kind, meaning.startswith("Only")) for name in quoted(names)})
    return objects


def has_type(value: Any, kind: str) -> bool:
    if kind.endswith("?"):
        return value is None or has_type(value, kind[:-1])
    if kind.startswith("["):
        return isinstance(value, list) and all(has_type(item, kind[1:-1]) for item in value)
    if kind.startswith("{"):
        return isinstance(value, dict) and all(has_type(item, kind[1:-1]) for item in value.values())
    if kind in ("xyz", "pose", "range"):
        length = {"xyz": 3, "pose": 7, "range": 2}[kind]
        return has_type(value, "[number?]" if kind == "range" else "[number]") and len(value) == length
    return kind == {str: "text", int: "number", float: "number", bool: "bool", dict: "object"}.get(type(value))


def run(*words: str, folder: str | None = None) -> str:
    done = subprocess.run([VDES, *words], cwd=folder, input="", capture_output=True, text=True)
    if done.returncode not in (0, 1):
        raise AssertionError(f"vdes {' '.join(words)}: {done.stderr}")
    return done.stdout


class JsonTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = tempfile.mkdtemp()
        self.addCleanup(shutil.rmtree, self.folder)
        for example in [*ROOT.glob("examples/models/*.vdes"), *ROOT.glob("examples/meshes/*")]:
            shutil.copy(example, self.folder)
        for name, text in MODELS.items():
            Path(self.folder, name).write_text(text)

    def walk(self, value: dict[str, Any], path: str, objects: dict[str, dict[str, Key]], seen: set[str]) -> None:
        keys = objects[path]
        self.assertLessEqual(set(value), set(keys), f"`{path}` has keys that the page lacks")
        self.assertLessEqual({name for name in keys if not keys[name].is_optional}, set(value), f"`{path}` lacks keys")
        for name, member in value.items():
            inner = f"{path}.{name}".lstrip(".")
            self.assertTrue(has_type(member, keys[name].type), f"`{inner}` is no {keys[name].type}: {member}")
            seen.add(inner)
            if inner == "alternatives":
                for item in member:
                    self.assertIsInstance(item.pop("name"), str)
                    self.walk(item, path, objects, seen)
            elif "object" in keys[name].type:
                for item in member if isinstance(member, list) else [member]:
                    self.walk(item, inner, objects, seen)

    def check(self, section: str, outputs: list[str]) -> None:
        objects = reference(section)
        seen: set[str] = set()
        for output in outputs:
            self.walk(json.loads(output), "", objects, seen)
        self.assertEqual({f"{path}.{name}".lstrip(".") for path in objects for name in objects[path]}, seen)

    def test_each_key_is_printed_as_described(self) -> None:
        for section, commands in RUNS.items():
            with self.subTest(section):
                self.check(section, [run(*command.split(), "--json", folder=self.folder) for command in commands])

    def test_likewise_for_a_shared_model(self) -> None:
        with subprocess.Popen([VDES, "serve", "fit.vdes", "--listen", "127.0.0.1:0", "--json"], cwd=self.folder,
                              stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                ready = server.stdout.readline()
                self.check("serve", [ready])
                url = "vdes://" + json.loads(ready)["listening"]
                self.check("sync", [run("sync", "mine.vdes", url, "--once", "--json", folder=self.folder)])
            finally:
                server.terminate()

    def test_files_are_listed_under_the_names_that_they_have(self) -> None:
        folder = 'a "b"\\\t零件/'
        files = json.loads(run("export", "cage.vdes", "-o", folder, "--json", folder=self.folder))["files"]
        self.assertEqual(files, [folder + "cage.stl", folder + "captive.stl"])
        self.assertEqual(len(os.listdir(Path(self.folder, folder))), 2)


class OptionsTest(unittest.TestCase):
    def test_the_page_lists_what_the_help_does(self) -> None:
        page = (ROOT / "docs/command.md").read_text()
        commands, _, rest = page.partition("\n## Common options\n")
        common = set(re.findall(r"--[a-z][a-z-]*", " ".join(row[0] for row in rows_of(rest.split("\n## ")[0])[2:])))
        rows = {quoted(row[0])[0]: row for row in rows_of(commands)[2:]}
        self.assertEqual(list(rows), re.findall(r"^  ([a-z]+) ", run("--help"), re.MULTILINE))
        all_listed: set[str] = set()
        for name, (usage, _, own, outputs) in rows.items():
            with self.subTest(name):
                text = run(name, "--help")
                listed = re.findall(r"^  (?:-o, )?(--[a-z-]+)", text, re.MULTILINE)
                written = re.search(r"--output FILE +write (.*)", text)
                self.assertIn(f"Usage: vdes {' '.join(quoted(usage))} [OPTION...]", text)
                self.assertEqual([option for option in listed if option not in common], quoted(own))
                self.assertEqual(re.split(", | or ", written[1]) if written else [], quoted(outputs))
                all_listed.update(listed)
        self.assertLessEqual(common, all_listed)
