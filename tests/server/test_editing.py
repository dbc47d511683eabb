"""Diagnostics follow the text as it is typed."""

import pytest

from server.editor import PROBED_SERVER

PAIR = "(define-syntax pair (syntax-rules () ((_ (a b)) (cons a b))))\n"


async def test_edits_after_a_form_feed_an_emoji_and_crlf(any_editor):
    file = any_editor.open(f'{PAIR}\f\r\n; \u2028\r(list "😀é" (pair (1 2)))\r\n')
    assert await file.faults() == []
    file.replace("1 2", "1 '😀 3")
    assert await file.faults() == [("no-matching-rule", "(1 '😀 3)")]
    file.replace("\f\r\n", "\f😀\r\n\r\n")
    assert await file.faults() == [("no-matching-rule", "(1 '😀 3)")]
    file.replace(" 3", "")
    assert await file.faults() == []


@pytest.mark.parametrize(
    ("profile", "options", "encoding"),
    [
        ("visual-studio-code", None, "utf-16"),
        ("emacs", None, "utf-32"),
        ("neovim@v0.11.0", None, "utf-8"),
        ("visual-studio-code", {"positionEncoding": "utf-32"}, "utf-32"),
    ],
)
async def test_the_servers_copy_stays_equal_in_each_encoding(start, profile, options, encoding):
    editor = await start(profile, options=options, command=PROBED_SERVER)
    assert editor.encoding == encoding
    file = editor.open("é😀a\f😀b\r\n😀c\rd\n")
    for old, new in [("a", "→"), ("b\r\n", "\n😀"), ("c\rd", "λ"), ("λ\n", "")]:
        file.replace(old, new)
    assert await file.request("probe/text") == file.text


async def test_full_sync_on_request(start):
    editor = await start(options={"fullSync": True})
    assert editor.capabilities["textDocumentSync"]["change"] == 1
    file = editor.open("1")
    file.text, file.version = "(if)", 2
    file.notify("textDocument/didChange", contentChanges=[{"text": file.text}])
    assert await file.faults() == [("bad-form", "(if)")]


async def test_an_untitled_buffer_is_analysed_and_cleared_on_close(editor):
    file = editor.open(f"{PAIR}(pair 1)", uri="untitled:Untitled-1")
    [diagnostic] = await file.diagnostics()
    assert {each["location"]["uri"] for each in diagnostic["relatedInformation"]} == {file.uri}
    file.notify("textDocument/didClose")
    await editor.until(lambda: editor.published(file.uri)[-1]["diagnostics"] == [])


async def test_a_burst_of_edits_gives_each_version_its_own_diagnostics_or_none(editor):
    file = editor.open("(if)")
    for _ in range(200):
        file.replace("(if)", "\n(if)")
    await file.diagnostics()
    published = editor.published(file.uri)
    versions = [each["version"] for each in published]
    assert versions == sorted(set(versions))
    lines = [each["diagnostics"][0]["range"]["start"]["line"] for each in published]
    assert lines == [version - 1 for version in versions]


async def test_a_diagnostic_has_a_code_related_places_and_a_tag(editor):
    file = editor.open(f"{PAIR}(pair (1))\n(define-syntax one (syntax-rules () ((_ spare) 1)))")
    error, hint = await file.diagnostics()
    assert (error["code"], error["severity"]) == ("no-matching-rule", 1)
    assert "(a b)" in [
        file.under(each["location"]["range"]) for each in error["relatedInformation"]
    ]
    assert (hint["code"], hint["severity"], hint["tags"]) == ("unused-pattern-variable", 4, [1])


async def test_related_places_are_folded_into_the_message_for_a_plainer_client(start):
    editor = await start(can={"textDocument.publishDiagnostics": {}})
    file = editor.open(f"{PAIR}(pair (1))\n(define-syntax one (syntax-rules () ((_ spare) 1)))")
    error, hint = await file.diagnostics()
    assert "\nline 1: closest: rule 1" in error["message"]
    assert "relatedInformation" not in error
    assert "tags" not in hint


async def test_memory_stays_level_over_many_edits(probed):
    file = probed.open(PAIR + "(define (f) (pair (1 (pair (2 3)))))\n" * 40)

    async def heap_after(edits):
        for _ in range(edits // 2):
            for old, new in [("cons", "list"), ("list a", "cons a")]:
                file.replace(old, new)
                await file.diagnostics()
        return await file.request("probe/heap")

    level = await heap_after(20)
    assert await heap_after(200) < level * 1.25
