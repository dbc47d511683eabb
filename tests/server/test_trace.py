import pytest
from pygls.exceptions import JsonRpcInvalidParams

MACROS = """\
(define-syntax inc (syntax-rules () ((_ x) (+ x 1))))
(define-syntax all (syntax-rules () ((_ "none") '()) ((_ x ...) (list x ...))))
"""


def utf16(text, part):
    units = text.encode("utf-16-le")
    return units[2 * part["start"] : 2 * part["end"]].decode("utf-16-le")


async def test_each_step_has_its_rule_bindings_and_changed_part(start):
    editor = await start(options={"positionEncoding": "utf-16"})
    file = editor.open(MACROS + '($0all "😀" (inc 2))')
    trace = await file.request("macrolens/trace")
    assert (file.under(trace["range"]), trace["total"]) == ('(all "😀" (inc 2))', 2)
    first, second = trace["steps"]
    assert (first["macro"], first["ruleNumber"], first["step"]) == ("all", 2, 1)
    assert file.under(first["rule"]["range"]) == "((_ x ...) (list x ...))"
    assert first["bindings"] == [{"name": "x", "depth": 1, "text": '("😀" (inc 2))'}]
    assert (second["before"], second["after"]) == (first["after"], '(list "😀" (+ 2 1))')
    assert utf16(second["before"], second["beforeRange"]) == "(inc 2)"
    assert utf16(second["after"], second["afterRange"]) == "(+ 2 1)"
    origins = [(utf16(second["after"], each), each["step"]) for each in second["afterOrigins"]]
    assert origins == [("list", 1), ("+", 2)]


async def test_hiding_and_paging_keep_the_numbers(any_editor):
    file = any_editor.open(MACROS + "($0all (inc 1) (all (inc 2)) (inc 3))")
    trace = await file.request("macrolens/trace", hide=["all"], offset=1, limit=1)
    assert (trace["total"], [step["step"] for step in trace["steps"]]) == (3, [4])


async def test_a_failed_step_says_why_each_rule_refused(editor):
    file = editor.open(MACROS + "($0all (inc 1 2))")
    _, failed = (await file.request("macrolens/trace"))["steps"]
    assert (failed["after"], failed["rule"]) == (None, None)
    assert failed["error"].startswith("no rule of `inc` matches")
    (refusal,) = failed["refusals"]
    assert file.under(refusal["rule"]["range"]) == "((_ x) (+ x 1))"
    assert refusal["reason"] == "this use has 2 arguments, and `(_ x)` takes 1"


async def test_a_trace_longer_than_a_quick_analysis_is_complete(editor):
    drop = "(define-syntax drop (syntax-rules () ((_) 0) ((_ a . b) (drop . b))))"
    file = editor.open(f"{drop}\n($0drop{' 1' * 12_000})")
    trace = await file.request("macrolens/trace", offset=11_700)
    assert (trace["total"], len(trace["steps"])) == (12_001, 200)
    last = await file.request("macrolens/trace", offset=12_000)
    assert [step["after"] for step in last["steps"]] == ["0"]


async def test_no_use_and_bad_parameters(editor):
    file = editor.open(MACROS + "(dis$0play 1)")
    assert await file.request("macrolens/trace") is None
    for bad in ({"hide": [1]}, {"hide": "all"}, {"offset": -1}, {"limit": "many"}):
        with pytest.raises(JsonRpcInvalidParams):
            await file.request("macrolens/trace", **bad)
