"""Writes, for each header of the release, a source file that uses all that the header gave.

libclang reads the release's own headers, so the probes owe nothing to today's code. A probe
includes its one header. It calls each public function and constructor, with and without the default
arguments, fills each struct in order, and compares each enumerator with its released value. Of
templates, and of what came through other headers, it checks the names.
"""

import functools
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from clang.cindex import (AccessSpecifier, AvailabilityKind, Cursor, CursorKind, Diagnostic, Index,
                          RefQualifierKind, TypeKind)

RECORDS = (CursorKind.CLASS_DECL, CursorKind.STRUCT_DECL)
TYPES = (*RECORDS, CursorKind.ENUM_DECL, CursorKind.TYPE_ALIAS_DECL)
NAMED = (*TYPES, CursorKind.FUNCTION_DECL, CursorKind.VAR_DECL, CursorKind.CLASS_TEMPLATE,
         CursorKind.FUNCTION_TEMPLATE, CursorKind.TYPE_ALIAS_TEMPLATE_DECL, CursorKind.CONCEPT_DECL)

# It includes nothing, so that it hides no missing include. The probes are linked but never called.
PRELUDE = """#ifndef PROBE_PRELUDE
#define PROBE_PRELUDE
template <typename T> T Any() { __builtin_trap(); }
#endif
"""

# What a caller had to include besides, because the header only declares a type that it takes.
CALLER_INCLUDES = {"client/library/update_stream.h": "client/library/transport.h"}


def released_headers(release: Path) -> dict[str, str]:
    """The CMake target of each installed header, by its path below pathkeeper/."""
    targets = {f"core/{path.parent.name}": path.parent.name
               for path in release.glob("core/*/CMakeLists.txt")}
    targets |= {"client/library": "client", "proto": "proto"}
    return {f"{folder}/{path.name}": target for folder, target in sorted(targets.items())
            for path in sorted((release / folder).glob("*.h"))}


def full_name(cursor: Cursor) -> str:
    if cursor.kind == CursorKind.TRANSLATION_UNIT:
        return ""
    return f"{full_name(cursor.semantic_parent)}::{cursor.spelling}"


def declarations(scope: Cursor) -> Iterator[Cursor]:
    """What the namespace pathkeeper and those within it declare."""
    for cursor in scope.get_children():
        if cursor.kind == CursorKind.NAMESPACE:
            if full_name(cursor).startswith("::pathkeeper") and cursor.spelling != "v1":
                yield from declarations(cursor)
        elif (scope.kind == CursorKind.NAMESPACE and cursor.kind in NAMED
              and cursor.semantic_parent.kind == CursorKind.NAMESPACE
              and not cursor.spelling.startswith(("operator", "<", "("))):
            yield cursor


def argument_lists(function: Cursor) -> set[str]:
    """One with every argument, and one with only those that have no default."""
    parameters = list(function.get_arguments())
    required = [each for each in parameters
                if all(token.spelling != "=" for token in each.get_tokens())]
    return {", ".join(f"Any<{each.type.spelling}>()" for each in chosen)
            for chosen in (parameters, required)}


def calls(function: Cursor, callee: str) -> Iterator[str]:
    for arguments in sorted(argument_lists(function)):
        yield f"[]() -> {function.result_type.spelling} {{ return {callee}({arguments}); }}();"


def member_uses(member: Cursor, record: Cursor) -> Iterator[str]:
    owner = full_name(record)
    if member.kind == CursorKind.CXX_METHOD and not member.is_default_method():
        const = "const " if member.is_const_method() else ""
        reference = "&&" if member.type.get_ref_qualifier() == RefQualifierKind.RVALUE else "&"
        yield from calls(member, f"Any<{const}{owner}{reference}>().{member.spelling}")
    elif member.kind == CursorKind.CONSTRUCTOR and not record.is_abstract_record():
        for arguments in sorted(argument_lists(member)):
            yield f"(void){owner}({arguments});"
    elif member.kind in (CursorKind.FIELD_DECL, CursorKind.VAR_DECL):
        field = f"Any<{owner}&>().{member.spelling}"
        yield f"static_assert(__is_same(decltype({field}), {member.type.spelling}));"
    elif member.kind in TYPES:
        yield from uses(member)


def initializations(record: Cursor) -> Iterator[str]:
    """An aggregate's members must keep their places, whether a program names them or not."""
    children = list(record.get_children())
    fields = [each for each in children if each.kind == CursorKind.FIELD_DECL]
    if (any(each.kind in (CursorKind.CONSTRUCTOR, CursorKind.CXX_BASE_SPECIFIER)
            or each.is_virtual_method() for each in children)
            or any(each.access_specifier != AccessSpecifier.PUBLIC
                   or each.type.kind == TypeKind.CONSTANTARRAY for each in fields)):
        return
    values = {each.spelling: f"Any<{each.type.spelling}>()" for each in fields}
    named = [f".{name} = {value}" for name, value in values.items()]
    for items in (values.values(), named):
        yield f"(void){full_name(record)}{{{', '.join(items)}}};"


def uses(cursor: Cursor) -> Iterator[str]:
    """Statements that compile and link only while `cursor` can be used as in the release."""
    name = full_name(cursor)
    if cursor.kind == CursorKind.FUNCTION_DECL:
        yield from calls(cursor, name)
    elif cursor.kind == CursorKind.ENUM_DECL:
        for each in cursor.get_children():
            if each.kind == CursorKind.ENUM_CONSTANT_DECL:
                yield f"static_assert((long long){name}::{each.spelling} == {each.enum_value});"
    elif cursor.kind in RECORDS and cursor.is_definition() and "<" not in cursor.displayname:
        public = [each for each in cursor.get_children()
                  if each.access_specifier == AccessSpecifier.PUBLIC
                  and each.availability == AvailabilityKind.AVAILABLE]
        yield "{"
        # Signatures spell these as they are spelt within the class.
        for each in public:
            if each.kind in TYPES:
                yield f"using {each.spelling} = {name}::{each.spelling};"
        for each in public:
            yield from member_uses(each, cursor)
        yield from initializations(cursor)
        yield "}"


def read_declarations(release: Path, flags: list[str]) -> dict[str, list[Cursor]]:
    """By header. `flags` must let "pathkeeper/..." find the release's headers."""
    text = "".join(f'#include "pathkeeper/{header}"\n' for header in released_headers(release))
    unit = Index.create().parse("all.cc", ["-std=c++20", *flags], [("all.cc", text)])
    if errors := [str(each) for each in unit.diagnostics if each.severity >= Diagnostic.Error]:
        raise RuntimeError("libclang cannot read the release's headers:\n" + "\n".join(errors))
    found = defaultdict(list)
    for cursor in declarations(unit.cursor):
        found[str(Path(cursor.location.file.name).resolve().relative_to(release))].append(cursor)
    return found


def probes(release: Path, flags: list[str]) -> dict[str, str]:
    """The text of each file, by a path whose folder is the CMake target that it must link."""
    declared = read_declarations(release, flags)

    @functools.cache
    def included(header: str) -> frozenset[str]:
        direct = re.findall(r'#include "pathkeeper/(?!v1/)(.+)"', (release / header).read_text())
        return frozenset([header]).union(*map(included, direct))

    files = {}
    for header, target in released_headers(release).items():
        stem = Path(header).stem
        lines = [f'#include "pathkeeper/{header}"', PRELUDE]
        for other in sorted(included(header)):
            for macro in re.findall(r"#define (PK_\w+)", (release / other).read_text()):
                lines.append(f"#ifndef {macro}\n#error {macro} is gone\n#endif")
            names = sorted({full_name(cursor) for cursor in declared[other]})
            lines += [f"namespace {stem}_names::{Path(other).stem}_h {{",
                      *(f"using {name};" for name in names), "}"]
        if header in CALLER_INCLUDES:
            lines.append(f'#include "pathkeeper/{CALLER_INCLUDES[header]}"')
        for number, cursor in enumerate(declared[header]):
            if statements := list(uses(cursor)):
                lines += [f"namespace {full_name(cursor.semantic_parent)[2:]} {{",
                          f"void Probe_{stem}_{number}() {{", *statements, "}", "}"]
        files[f"{target}/{stem}.cc"] = "\n".join(lines) + "\n"
        files[f"{target}/main.cc"] = "int main() {}\n"
    return files
