import stat
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from pygls.exceptions import JsonRpcInvalidParams

from server.editor import Editor

MY_OR = """\
(define-syntax my-or
  (syntax-rules ()
    ((_) #f)
    ((_ e) e)
    ((_ e rest ...) (let ((t e)) (if t t (my-or rest ...))))))
"""


def utf16(text, part):
    units = text.encode("utf-16-le")
    return units[2 * part["start"] : 2 * part["end"]].decode("utf-16-le")


async def run_command(file, name, **more):
    at = {"textDocument": {"uri": file.uri}, "position": file.position(file.cursor)}
    params = {"command": name, "arguments": [at | more]}
    return await file.editor.request("workspace/executeCommand", params)


async def test_the_three_modes(any_editor):
    file = any_editor.open(MY_OR + "(define (f t) ($0my-or #f t))")
    full = await file.request("macrolens/expand")
    assert (file.under(full["range"]), full["macro"]) == ("(my-or #f t)", "my-or")
    assert (full["text"], full["error"]) == ("(let ((t.1 #f)) (if t.1 t.1 t))", None)
    once = await file.request("macrolens/expand", mode="once")
    assert once["text"] == "(let ((t.1 #f)) (if t.1 t.1 (my-or t)))"
    core = await file.request("macrolens/expand", mode="core")
    assert core["text"] == "((lambda (t.1) (if t.1 t.1 t)) #f)"


async def test_origins_and_uses_count_in_the_negotiated_encoding(start):
    editor = await start(options={"positionEncoding": "utf-16"})
    file = editor.open(MY_OR + '(define (f x) ($0my-or "😀" x 2))')
    once = await file.request("macrolens/expand", mode="once")
    origins = [
        (utf16(once["text"], each), each["step"], file.under(each["location"]["range"]))
        for each in once["origins"]
    ]
    assert origins[-3:] == [("t", 1, "t"), ("my-or", 1, "my-or"), ("x", 0, "x")]
    (use,) = once["uses"]
    assert (utf16(once["text"], use), use["macro"], use["step"]) == ("(my-or x 2)", "my-or", 2)


async def test_expanding_again_inside_a_result(editor):
    file = editor.open(MY_OR + "($0my-or (my-or 1) (my-or))")
    once = await file.request("macrolens/expand", mode="once")
    again = await file.request("macrolens/expand", mode="once", steps=[once["uses"][1]["step"]])
    assert again["text"] == "(let ((t (my-or 1))) (if t t (my-or)))"
    assert [use["step"] for use in again["uses"]] == [2, 4]


async def test_no_use_a_failed_use_and_bad_parameters(editor):
    assert await editor.open(MY_OR + "(dis$0play 1)").request("macrolens/expand") is None
    file = editor.open(MY_OR + "($0my-or 1 . 2)", "b.scm")
    failed = await file.request("macrolens/expand")
    assert failed["text"] == "(my-or 1 . 2)" and "no rule of `my-or` matches" in failed["error"]
    for bad in ({"mode": "twice"}, {"steps": ["2"]}):
        with pytest.raises(JsonRpcInvalidParams):
            await file.request("macrolens/expand", **bad)


async def test_show_expansion_opens_a_private_file_that_goes_with_the_server(tmp_path):
    editor = await Editor(tmp_path).start(can={"window.showDocument": {"support": True}})
    try:
        file = editor.open(MY_OR + "($0my-or 1 2)")
        text = await run_command(file, "macrolens.showExpansion", mode="once")
        assert text == "(let ((t 1)) (if t t (my-or 2)))"
        (shown,) = await editor.until(lambda: editor.sent("window/showDocument"))
        path = Path(unquote(urlparse(shown["uri"]).path))
        assert path.read_text() == text + "\n"
        assert stat.S_IMODE(path.parent.stat().st_mode) == 0o700
    finally:
        await editor.stop()
    assert not path.parent.exists()


@pytest.mark.parametrize(
    ("name", "expected"),
    [("showExpansion", "(let ((t 1)) (if t t 2))"), ("showTrace", "Step 2: my-or, rule 2")],
)
async def test_a_client_that_opens_no_documents_gets_a_message(start, name, expected):
    editor = await start(can={"window.showDocument": {"support": False}})
    file = editor.open(MY_OR + "($0my-or 1 2)")
    assert expected in await run_command(file, f"macrolens.{name}")
    (message,) = editor.sent("window/showMessage")
    assert expected in message["message"] and not editor.sent("window/showDocument")
    file.cursor = 0
    assert await run_command(file, f"macrolens.{name}") is None
    assert "no macro use" in editor.sent("window/showMessage")[-1]["message"]


async def test_width(editor):
    file = editor.open("(define-syntax-rule (m a) (list a a a))\n($0m 1234567890)")
    assert "\n" not in (await file.request("macrolens/expand"))["text"]
    narrow = (await file.request("macrolens/expand", width=20))["text"]
    assert narrow == "(list 1234567890\n      1234567890\n      1234567890)"
