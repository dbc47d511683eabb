import pytest
from pygls.exceptions import JsonRpcException

LIBRARY = """(define-module (lib) #:export (pick))
(define-syntax pick
  (syntax-rules ()
    ((_) "😀") #|😀|# ((pick x) x)))
"""
PROGRAM = '(use-modules (lib))\n(list "😀" ($0pick 1))'


def span(line, start, end):
    return {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}


async def test_definition_opens_a_file_that_is_not_open(start):
    editor = await start(can={"textDocument.definition.linkSupport": True})
    uri, file = editor.write("lib.scm", LIBRARY), editor.open(PROGRAM)
    (link,) = await file.request("textDocument/definition")
    assert (link["targetUri"], link["targetSelectionRange"]) == (uri, span(1, 15, 19))
    assert file.under(link["originSelectionRange"]) == "pick"


async def test_definition_without_links(start):
    editor = await start(can={"textDocument.definition.linkSupport": False})
    uri, file = editor.write("lib.scm", LIBRARY), editor.open("(use-modules ($0lib))")
    assert await file.request("textDocument/definition") == [{"uri": uri, "range": span(0, 0, 0)}]
    assert await editor.open("($0car 1)", "b.scm").request("textDocument/definition") is None


@pytest.mark.parametrize("has_links", [True, False])
async def test_implementation_is_the_rule_that_matched(start, has_links):
    editor = await start(can={"textDocument.implementation.linkSupport": has_links})
    library, file = editor.open(LIBRARY, "lib.scm"), editor.open(PROGRAM)
    (found,) = await file.request("textDocument/implementation")
    assert library.under(found["targetSelectionRange" if has_links else "range"]) == "(pick x)"


async def test_references_see_unsaved_text(any_editor):
    any_editor.write("lib.scm", "")
    library, file = any_editor.open(LIBRARY, "lib.scm"), any_editor.open(PROGRAM)
    closed = any_editor.write("z.scm", "(use-modules (lib))\n(pick)")

    async def uris(with_declaration):
        context = {"includeDeclaration": with_declaration}
        found = await file.request("textDocument/references", context=context)
        return [each["uri"] for each in found]

    assert await uris(True) == [file.uri, *[library.uri] * 3, closed]
    assert await uris(False) == [file.uri, *[library.uri] * 2, closed]


async def test_highlights_tell_the_binder_from_its_uses(any_editor):
    file = any_editor.open("(let ((x 1)) (let ((y $0x)) (lambda (x) x)))")
    assert await file.request("textDocument/documentHighlight") == [
        {"range": span(0, 7, 8), "kind": 3},
        {"range": span(0, 22, 23), "kind": 2},
    ]


async def test_rename_gives_versions_where_the_client_takes_them(start):
    editor = await start(can={"workspace.workspaceEdit.documentChanges": True})
    uri, file = editor.write("lib.scm", LIBRARY), editor.open(PROGRAM)
    assert await file.request("textDocument/prepareRename") == {
        "range": file.range("pick"),
        "placeholder": "pick",
    }
    own, other = (await file.request("textDocument/rename", newName="take"))["documentChanges"]
    assert own == {
        "textDocument": {"uri": file.uri, "version": 1},
        "edits": [{"range": file.range("pick"), "newText": "take"}],
    }
    assert other["textDocument"] == {"uri": uri, "version": None}
    assert [edit["range"] for edit in other["edits"]] == [
        span(0, 31, 35),
        span(1, 15, 19),
        span(3, 24, 28),
    ]


async def test_rename_for_a_plain_client(start):
    can = {
        "workspace.workspaceEdit.documentChanges": False,
        "textDocument.rename.prepareSupport": False,
    }
    editor = await start(can=can)
    file = editor.open("(lambda ($0x) 1)")
    assert editor.capabilities["renameProvider"] is True
    assert await file.request("textDocument/rename", newName="y") == {
        "changes": {file.uri: [{"range": file.range("x"), "newText": "y"}]}
    }


async def test_refusal_gives_its_reason(any_editor):
    file = any_editor.open("(lambda ($0x) (list x))")
    with pytest.raises(JsonRpcException, match="renamed to `list`: it would capture the `list`"):
        await file.request("textDocument/rename", newName="list")
    with pytest.raises(JsonRpcException, match="built in"):
        await any_editor.open("($0car 1)", "b.scm").request("textDocument/prepareRename")
    assert await any_editor.open("$0 1", "c.scm").request("textDocument/prepareRename") is None


OUTLINED = "(define (f) (define-syntax-rule (m) 1) (m))"


async def test_outline(editor):
    file = editor.open(OUTLINED)
    (outer,) = await file.request("textDocument/documentSymbol")
    (inner,) = outer["children"]
    assert (outer["name"], outer["kind"], file.under(outer["range"])) == ("f", 12, OUTLINED)
    assert (inner["detail"], inner["kind"], file.under(inner["selectionRange"])) == (
        "macro",
        25,
        "m",
    )


async def test_flat_outline_with_the_oldest_kinds(start):
    editor = await start(can={"textDocument.documentSymbol": {}})
    found = await editor.open(OUTLINED).request("textDocument/documentSymbol")
    assert [(each["name"], each["kind"], each.get("containerName")) for each in found] == [
        ("f", 12, None),
        ("m", 12, "f"),
    ]
