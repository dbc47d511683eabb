"""Code actions, through the real server."""

import pytest
from pygls.exceptions import JsonRpcException

from server.editor import File

MISSING = '"😀" (define-syntax m (syntax-rules () ((_ x ...) (list (list $0x)))))\r\n(m 1)'
USE = "(define-syntax m (syntax-rules () ((_ x) (list x))))\n($0m (m 1))"
NO_LITERALS = {"textDocument.codeAction.codeActionLiteralSupport": None}


async def actions(file, **context):
    at = file.position(file.cursor)
    return await file.request(
        "textDocument/codeAction",
        range={"start": at, "end": at},
        context={"diagnostics": [], **context},
    )


def edited(file, edit):
    changes = edit.get("changes") or {
        change["textDocument"]["uri"]: change["edits"] for change in edit["documentChanges"]
    }
    assert list(changes) == [file.uri]
    text = file.text
    for each in sorted(changes[file.uri], key=lambda e: file.offset(e["range"]["start"]))[::-1]:
        start, end = (file.offset(each["range"][side]) for side in ("start", "end"))
        text = text[:start] + each["newText"] + text[end:]
    return text


async def test_a_quick_fix_is_tied_to_its_diagnostic_and_removes_it(any_editor):
    file = any_editor.open(MISSING)
    diagnostics = await file.diagnostics()
    first, second, *_ = await actions(file)
    assert (first["title"], second["title"]) == (
        "Add `...` after `x`",
        "Add `...` after `(list x)`",
    )
    assert (second["kind"], second["diagnostics"]) == ("quickfix", diagnostics)
    text = edited(file, second["edit"])
    assert text == file.text.replace("(list x)", "(list x) ...")
    file.replace(file.text, text)
    assert await file.faults() == []


async def test_a_rule_is_added_in_the_library_that_has_the_macro(editor):
    source = (
        "(define-library (lib) (export m) (import (scheme base))\r\n"
        " (begin (define-syntax m (syntax-rules ()\r\n  ((_) 'é){}))))\r\n"
    )
    library = File(editor, editor.write("lib.sld", source.format("")), source.format(""))
    file = editor.open("(import (scheme base) (lib))\n(m $01)")
    (fix,) = await actions(file, only=["quickfix"])
    assert fix["title"] == "Add the rule `(_ arg1)` to `m`"
    text = edited(library, fix["edit"])
    assert text == source.format("\r\n  ((_ arg1) '(todo arg1))")
    editor.open(text, "lib.sld")
    await file.faults(lambda faults: faults == [])


async def test_a_use_can_be_shown_or_expanded_in_place(editor):
    file = editor.open(USE)
    show, steps, once, full = await actions(file)
    place = {"textDocument": {"uri": file.uri}, "position": file.position(file.cursor)}
    assert [
        (a["title"], a["command"]["command"], a["command"]["arguments"]) for a in (show, steps)
    ] == [
        ("Show expansion", "macrolens.showExpansion", [place]),
        ("Show steps", "macrolens.showTrace", [place]),
    ]
    assert edited(file, once["edit"]).endswith("\n(list (m 1))")
    assert edited(file, full["edit"]).endswith("\n(list (list 1))")


async def test_only_the_kinds_asked_for_are_given(editor):
    file = editor.open(USE)
    for only, number in [("refactor", 4), ("refactor.inline", 2), ("ref", 0), ("quickfix", 0)]:
        assert len(await actions(file, only=[only])) == number


async def test_a_client_without_literals_gets_commands_that_make_the_edit(start):
    editor = await start(can=NO_LITERALS)
    editor.client.feature("workspace/applyEdit")(lambda *_: {"applied": True})
    assert editor.capabilities["codeActionProvider"] is True
    file = editor.open(USE)
    offered = await actions(file)
    assert [each["command"] for each in offered[1:3]] == [
        "macrolens.showTrace",
        "macrolens.applyEdit",
    ]
    await editor.request("workspace/executeCommand", offered[2])
    (asked,) = await editor.until(lambda: editor.sent("workspace/applyEdit"))
    assert edited(file, asked["edit"]).endswith("\n(list (m 1))")
    file.replace("(m 1)", "2")
    with pytest.raises(JsonRpcException, match="has changed"):
        await editor.request("workspace/executeCommand", offered[2])


async def test_a_client_that_cannot_edit_is_offered_no_edit(start):
    editor = await start(can=NO_LITERALS | {"workspace.applyEdit": False})
    assert [each["title"] for each in await actions(editor.open(USE))] == [
        "Show expansion",
        "Show steps",
    ]
