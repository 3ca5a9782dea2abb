"""Check the layering of the sources and the linkage of the library. Run from the top, with a build folder."""
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

MODULES = Path("src/modules.txt").read_text().split()
SYSTEM_LIBRARIES = re.compile(r"libc\.so|libm\.so|ld-linux")
FORBIDDEN_IMPORTS = {
    "prints": "printf vprintf puts putchar perror stdout stderr",
    "ends the process": "exit _exit _Exit abort __assert_fail",
    "depends on the locale": "strtod strtof atof sscanf __isoc99_sscanf setlocale __ctype_b_loc __ctype_tolower_loc "
                             "__ctype_toupper_loc tolower toupper strcasecmp strncasecmp",
    "keeps hidden state": "rand srand strtok",
}
# It is given digits and an exponent, never a decimal point.
ALLOWED_IMPORTS = {("src/base/number.c", "strtod")}


def output_lines(*command: str | Path) -> list[list[str]]:
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return [line.split() for line in text.splitlines() if line.strip()]


def symbols(file: Path, *options: str) -> set[str]:
    return {words[-1].split("@")[0] for words in output_lines("nm", *options, file) if words[-2] != "A"}


def declared_functions(header: Path) -> set[str]:
    return set(re.findall(r"^VDES_API[^;(]*?(\w+)\(", header.read_text(), re.MULTILINE))


class Library:
    """The objects of a build, each under the path of its source."""

    def __init__(self, build: Path) -> None:
        folder = build / "src/CMakeFiles/vdes_objects.dir"
        self.shared = build / "libvdes.so"
        self.sources = {str(folder / f"{source.relative_to('src')}.o"): source
                        for module in MODULES for source in sorted(Path("src", module).rglob("*.c"))}
        self.symbol_modules = {symbol: source.parts[1]
                               for source, symbol in self.object_symbols("--defined-only", "--extern-only")}
        self.headers = {header: declared_functions(header) for header in sorted(Path("include/vdes").glob("*.h"))}

    def object_symbols(self, *options: str) -> Iterator[tuple[Path, str]]:
        for words in output_lines("nm", "--print-file-name", *options, *self.sources):
            yield self.sources[words[0].split(":")[0]], words[-1]

    def header_module(self, header: Path) -> str:
        """A public header belongs to the first module that defines one of its functions, or else to its namesake."""
        owners = [self.symbol_modules[name] for name in self.headers[header] if name in self.symbol_modules]
        return min(owners, key=MODULES.index, default=header.stem if header.stem in MODULES else MODULES[-1])


def comes_later(used: str, user: str) -> bool:
    return used not in MODULES or MODULES.index(used) > MODULES.index(user)


def included_paths(file: Path) -> Iterator[tuple[str, bool]]:
    """Yield each path that is included from the project, and whether it is a public header."""
    for quoted, public in re.findall(r'^#\s*include\s+(?:"([^"]+)"|<(vdes/[^>]+)>)', file.read_text(), re.MULTILINE):
        yield quoted or public, bool(public)


def check_includes(library: Library) -> Iterator[str]:
    users = {file: module for module in MODULES for file in sorted(Path("src", module).rglob("*.[ch]"))}
    users.update({header: library.header_module(header) for header in library.headers})
    for file, module in users.items():
        for path, is_public in included_paths(file):
            used = library.header_module(Path("include", path)) if is_public else path.split("/")[0]
            if "/" in path and comes_later(used, module):
                yield f"{file} includes {path}, but {used} does not come before {module} in src/modules.txt"


def check_clients() -> Iterator[str]:
    for folder in Path("src").iterdir():
        if folder.is_dir() and folder.name not in [*MODULES, "cli"]:
            yield f"{folder} is missing from src/modules.txt"
    for file in [*Path("src/cli").rglob("*.[ch]"), *Path("examples").rglob("*.[ch]")]:
        for path, is_public in included_paths(file):
            if not is_public and (".." in path or not (file.parent / path).exists()):
                yield f"{file} includes {path}, which is not a public header"
        for name in sorted(set(re.findall(r"\bvd_\w+", file.read_text()))):
            yield f"{file} uses the internal name {name}"


def check_objects(library: Library) -> Iterator[str]:
    for source, symbol in library.object_symbols("--undefined-only"):
        module = source.parts[1]
        if comes_later(library.symbol_modules.get(symbol, module), module):
            yield f"{source} uses {symbol} of the later module {library.symbol_modules[symbol]}"
        for reason, names in FORBIDDEN_IMPORTS.items():
            if symbol in names.split() and (str(source), symbol) not in ALLOWED_IMPORTS:
                yield f"{source} uses {symbol}, which {reason}"
    for words in output_lines("size", "-A", *library.sources):
        if words[0] in library.sources:
            source = library.sources[words[0]]
        elif re.fullmatch(r"\.t?(data|bss)(?!\.rel\.ro).*", words[0]) and words[1] != "0":
            yield f"{source} has a mutable global variable"


def check_linkage(library: Library) -> Iterator[str]:
    for words in output_lines("objdump", "-p", library.shared):
        if words[0] == "NEEDED" and not SYSTEM_LIBRARIES.match(words[1]):
            yield f"the library needs {words[1]}"
    for symbol in sorted(library.symbol_modules):
        if not symbol.startswith(("vd_", "vdes_")):
            yield f"the static library defines {symbol}, which could clash with a name of its host"
    declared = set().union(*library.headers.values())
    exported = symbols(library.shared, "--dynamic", "--defined-only")
    for symbol in sorted(exported):
        if symbol not in declared or not symbol.startswith("vdes_"):
            yield f"the library exports {symbol}, which is no vdes_ function of a public header"
    for symbol in sorted(declared - exported):
        yield f"{symbol} is declared, but the library does not export it"


def main(build: Path) -> int:
    library = Library(build)
    faults = [*check_includes(library), *check_clients(), *check_objects(library), *check_linkage(library)]
    print("\n".join(faults) or f"{len(library.sources)} files keep the module order and need only libc and libm.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
