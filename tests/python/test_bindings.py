"""ctypes checks nothing, so the structs and calls of the Python modules are held to the headers here."""
import ast
import ctypes
import re
import subprocess
import unittest
from pathlib import Path

import vdes
import vdes_shared

INCLUDE = Path(__file__).resolve().parents[2] / "include"


class BindingsTest(unittest.TestCase):
    def test_each_field_is_where_c_has_it(self) -> None:
        program = "#include <stddef.h>\n#include <vdes/vdes.h>\n"
        for struct in {each for module in (vdes, vdes_shared) for each in vars(module).values()
                       if isinstance(each, type) and issubclass(each, ctypes.Structure) and hasattr(each, "_fields_")}:
            name = struct.__doc__
            program += f'_Static_assert(sizeof({name}) == {ctypes.sizeof(struct)}, "the size of {name}");\n'
            for field, *_ in struct._fields_:
                offset = getattr(struct, field).offset
                program += f'_Static_assert(offsetof({name}, {field}) == {offset}, "{name}.{field}");\n'
        done = subprocess.run(["cc", "-std=c11", "-fsyntax-only", f"-I{INCLUDE}", "-xc", "-"], input=program,
                              capture_output=True, text=True)
        self.assertIn("vdes_client_options", program)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_each_call_has_as_many_arguments_as_c_takes(self) -> None:
        headers = "".join(each.read_text() for each in INCLUDE.glob("vdes/*.h"))
        taken = {name: listed.count(",") + 1 for name, listed in re.findall(r"VDES_API[^(]*?(\w+)\(([^)]*)", headers)}
        added = {"_call": 1, "_create": 2, "_bytes_from": 2}  # The error, and the result.
        given = []
        for module in (vdes, vdes_shared):
            for node in ast.walk(ast.parse(Path(str(module.__file__)).read_text())):
                match node:
                    case ast.Call(ast.Name(helper), [ast.Constant(name), *arguments]) if helper in added:
                        given.append((f"vdes_{name}", len(arguments) + added[helper]))
                    case ast.Call(ast.Attribute(ast.Name("_library"), name), arguments):
                        given.append((name, len(arguments)))
        self.assertIn(("vdes_parts_count", 1), given)
        self.assertEqual([(name, count) for name, count in given if taken.get(name) != count], [])
