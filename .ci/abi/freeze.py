"""Keep the binary interface as it was released. Run from the top of the tree.

  freeze.py update LIBRARY    append what is new to the manifest, and write the version script and abidiff's baseline
  freeze.py check LIBRARY     fail where anything in the manifest has changed, or where something is missing from it

LIBRARY is a libvdes.so with debug information. The first update is the freeze, which version 1 requires.
"""
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from declarations import declarations, version

INCLUDE = Path("include")
MANIFEST = Path(".ci/abi/manifest.txt")
BASELINE = Path(".ci/abi/libvdes.abi")
VERSION_SCRIPT = Path("src/vdes.map")
HEADING = "# Lines are only ever appended, by `.ci/abi/freeze.py update`.\n"

# What stands behind an opaque pointer may change. Private and public headers share file names, so --headers-dir, which
# compares only those, cannot tell them apart.
PRIVATE_TYPES = """[suppress_type]
type_kind = struct
source_location_not_regexp = (^|/)include/vdes/
drop = yes
[suppress_variable]
name_regexp = ^vd_
drop = yes
"""


def releases(manifest: str) -> dict[str, list[str]]:
    """The lines of the manifest under the version that brought them."""
    found: dict[str, list[str]] = {}
    for name, lines in re.findall(r"^\[(.*)\]\n([^[].*\n(?:[^[].*\n)*)", manifest, re.MULTILINE):
        found.setdefault(name, []).extend(lines.splitlines())
    return found


def promised(manifest: str) -> list[str]:
    return [line for lines in releases(manifest).values() for line in lines]


def version_script(manifest: str) -> str:
    text, parent = "/* Made by .ci/abi/freeze.py. */\n", ""
    for name, lines in releases(manifest).items():
        functions = sorted(re.findall(r"^function (\w+)", "\n".join(lines), re.MULTILINE))
        if functions:
            text += f"VDES_{name} {{\n  global:\n" + "".join(f"    {function};\n" for function in functions)
            text += f"}} {parent};\n" if parent else "  local: *;\n};\n"
            parent = f"VDES_{name}"
    return text


def describe(library: Path) -> str:
    """Symbol versions are left out, as the manifest fixes them, and a new function has its own only after an update."""
    with tempfile.NamedTemporaryFile("w") as private:
        private.write(PRIVATE_TYPES)
        private.flush()
        text = subprocess.check_output(["abidw", "--suppressions", private.name, "--no-corpus-path", "--no-show-locs",
                                        "--no-comp-dir-path", "--short-locs", "--no-elf-needed",
                                        "--drop-undefined-syms", "--type-id-style", "hash", library], text=True)
    if "<function-decl" not in text:
        sys.exit(f"{library} has no debug information; build it with -DCMAKE_BUILD_TYPE=Debug.")
    return re.sub(r" version='VDES_[\d.]+' is-default-version='yes'|@@VDES_[\d.]+", "", text)


def broken_promises(manifest: str, current: list[str]) -> Iterator[str]:
    for line in promised(manifest):
        if line not in current:
            yield f"no longer true: {line}"


def rewritten_history(manifest: str) -> Iterator[str]:
    for commit in subprocess.check_output(["git", "log", "--format=%h", "--", MANIFEST], text=True).split():
        earlier = subprocess.run(["git", "show", f"{commit}:{MANIFEST}"], capture_output=True, text=True).stdout
        if not manifest.startswith(earlier):
            yield f"{MANIFEST} must start with all that it held at {commit}"


def differences(library: Path) -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w") as described:
        described.write(describe(library))
        described.flush()
        done = subprocess.run(["abidiff", "--no-added-syms", BASELINE, described.name], capture_output=True, text=True)
    if done.returncode:
        yield f"abidiff:\n{done.stdout}{done.stderr}"


def check(library: Path) -> Iterator[str]:
    manifest = MANIFEST.read_text() if MANIFEST.exists() else ""
    current = declarations(INCLUDE)
    yield from rewritten_history(manifest)
    if not manifest:
        print(f"The interface is not frozen. It has {len(current)} declarations, "
              f"and abidw sees {describe(library).count('<elf-symbol ')} functions.")
        if version(INCLUDE)[0]:
            yield "from version 1 the interface must be frozen: run `.ci/abi/freeze.py update`"
        return
    yield from broken_promises(manifest, current)
    known = set(promised(manifest))
    yield from (f"new, and waits for `.ci/abi/freeze.py update`: {line}" for line in current if line not in known)
    if VERSION_SCRIPT.read_text() != version_script(manifest):
        yield f"{VERSION_SCRIPT} does not follow from {MANIFEST}"
    yield from differences(library)


def update(library: Path) -> Iterator[str]:
    manifest = MANIFEST.read_text() if MANIFEST.exists() else HEADING
    current = declarations(INCLUDE)
    if broken := list(broken_promises(manifest, current)):
        yield from broken
        return
    BASELINE.write_text(describe(library))
    known = set(promised(manifest))
    added = "".join(f"{line}\n" for line in current if line not in known)
    if added:
        manifest += "[{}.{}]\n".format(*version(INCLUDE)) + added
    MANIFEST.write_text(manifest)
    VERSION_SCRIPT.write_text(version_script(manifest))


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[1] not in ("check", "update"):
        sys.exit(__doc__)
    sys.exit("\n".join((check if sys.argv[1] == "check" else update)(Path(sys.argv[2]))) or 0)
