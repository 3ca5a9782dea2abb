"""What the public headers promise to a compiled program, as lines of text."""
import json
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# These are meant to change, or have no value.
UNPROMISED_MACROS = re.compile(r"VDES_(API|VERSION_\w+|\w+_H)")


def clang(include: Path, *options: str) -> str:
    command = ["clang", "-std=c11", f"-I{include}", *options]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def version(include: Path) -> tuple[int, int]:
    major, minor = re.findall(r"#define VDES_VERSION_M\w+ (\d+)", (include / "vdes/base.h").read_text())
    return int(major), int(minor)


def children(node: dict[str, Any], kind: str) -> list[dict[str, Any]]:
    return [child for child in node.get("inner", []) if child.get("kind") == kind]


def questions(include: Path) -> Iterator[tuple[str, str]]:
    """Yield each line with "{}" where a number belongs, and the C expression that gives the number."""
    header = str(include / "vdes/vdes.h")
    for name in sorted(re.findall(r"^#define (VDES_\w+) ", clang(include, "-E", "-dM", header), re.MULTILINE)):
        if not UNPROMISED_MACROS.fullmatch(name):
            yield f"constant {name} = {{}}", name
    for node in json.loads(clang(include, "-fsyntax-only", "-Xclang", "-ast-dump=json", header))["inner"]:
        for constant in children(node, "EnumConstantDecl"):
            if constant["name"].startswith("VDES_"):
                yield f"constant {constant['name']} = {{}}", constant["name"]
        name = node.get("name", "")
        if not name.startswith("vdes_"):
            continue
        if node["kind"] in ("FunctionDecl", "TypedefDecl"):
            yield f"{'function' if node['kind'] == 'FunctionDecl' else 'type'} {name}: {node['type']['qualType']}", "0"
        fields = children(node, "FieldDecl")
        for field in fields:
            yield (f"field {name}.{field['name']} at {{}}: {field['type']['qualType']}",
                   f"offsetof(struct {name}, {field['name']})")
        if fields and fields[0]["name"] != "struct_size":
            yield f"size {name} = {{}}", f"sizeof(struct {name})"


def declarations(include: Path) -> list[str]:
    """The compiler itself gives each value and offset."""
    asked = dict(questions(include))
    prints = "".join(f'printf("%.17g\\n", (double)({expression}));\n' for expression in asked.values())
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "numbers.c"), Path(folder, "numbers")
        source.write_text(f"#include <stddef.h>\n#include <stdio.h>\n#include <vdes/vdes.h>\n"
                          f"int main(void) {{\n{prints}}}\n")
        clang(include, str(source), "-o", str(program))
        numbers = subprocess.check_output([program], text=True).split()
    return [line.replace("{}", number) for line, number in zip(asked, numbers, strict=True)]
