"""Long work never stands in the way."""

import contextlib

import pytest
from pygls.exceptions import JsonRpcException, JsonRpcRequestCancelled

# Expands to a faulty form, but only after as many calls as it is told to make.
SLOW = """
(define-syntax $0slow
  (lambda (form)
    (let loop ((n (cadr (syntax->datum form))))
      (if (= n 0) #'(if) (loop (- n 1))))))
"""
# With this much fuel, a full analysis of `(slow -1)` outlasts any test.
ENDLESS = {"dialect": "chez", "limits": {"fuel": 10**12}}


async def test_runaway_uses_hold_up_neither_diagnostics_nor_requests_nor_edits(start):
    editor = await start(options=ENDLESS)
    file = editor.open(SLOW + "(slow -1)\n" * 100 + "(lambda)")
    assert await file.faults() == [("bad-form", "(lambda)")]
    for _ in range(3):
        assert (await file.request("macrolens/status"))["dialect"] == "chez"
    assert await file.request("textDocument/hover")
    file.replace("(lambda)", "(let)")
    assert await file.faults() == [("bad-form", "(let)")]


async def test_a_long_expansion_is_finished_afterwards_despite_requests(start):
    editor = await start(options={"dialect": "chez"})
    file = editor.open(SLOW + "(slow 200000)")
    await file.diagnostics()
    await file.request("macrolens/status")
    assert await file.faults(until=bool) == [("bad-form", "(slow 200000)")]
    assert editor.published(file.uri)[0]["diagnostics"] == []


async def test_a_request_that_needs_the_full_analysis_lets_others_pass(start):
    editor = await start(options=ENDLESS)
    file = editor.open(SLOW + "(slow -1)")
    at = {"textDocument": {"uri": file.uri}, "position": file.range("slow -1")["start"]}
    _, expansion = editor.send_request("macrolens/expand", at)
    assert await file.request("macrolens/status")
    assert await editor.open("(if)", "other.scm").faults() == [("bad-form", "(if)")]
    file.replace("-1", "1")
    with pytest.raises(JsonRpcException, match="Content Modified"):
        await expansion


async def test_a_request_is_cancelled_while_it_runs_and_while_it_waits(probed):
    running, first = probed.send_request("probe/spin", {})
    await probed.until(probed.shown)
    waiting, second = probed.send_request("probe/background", {})
    for id_, answer in [(waiting, second), (running, first)]:
        probed.notify("$/cancelRequest", {"id": id_})
        with pytest.raises(JsonRpcRequestCancelled):
            await answer
    assert await probed.open("1").request("probe/text") == "1"
    assert set(probed.shown()) == {"Macrolens: spinning"}


async def test_a_request_has_one_answer_whenever_it_is_cancelled(editor):
    file = editor.open("1")
    ids = []
    for _ in range(50):
        id_, answer = editor.send_request("macrolens/status", {"textDocument": {"uri": file.uri}})
        editor.notify("$/cancelRequest", {"id": id_})
        with contextlib.suppress(JsonRpcRequestCancelled):
            await answer
        editor.notify("$/cancelRequest", {"id": id_})
        ids.append(id_)
    assert await file.request("macrolens/status")
    assert [each["id"] for each in editor.received if each.get("id") in ids] == ids


async def test_a_background_job_gives_way_and_is_run_again(probed):
    await probed.request("probe/background", {})
    await probed.until(probed.shown)
    assert await probed.open("(if)").faults() == [("bad-form", "(if)")]
    await probed.until(lambda: "Macrolens: run 2" in probed.shown())
