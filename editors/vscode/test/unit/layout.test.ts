import assert from "node:assert/strict";
import { test } from "node:test";
import type { Span, Step } from "../../src/protocol.ts";
import { addRule, expansionPage, stepPage } from "../../src/views/layout.ts";
import { Page } from "../../src/views/page.ts";

const range = { start: { line: 1, character: 2 }, end: { line: 2, character: 9 } };
const rule = { uri: "file:///my%20macros.scm", range };
const pieces = (page: Page, spans: Span[]) =>
  spans.map(({ start, end }) => page.text.slice(start, end));

test("names keep their places under a message and after a carriage return", () => {
  const origins = [{ start: 7, end: 8, step: 1, location: null }];
  const text = '("\r\n"  x)';
  const page = expansionPage({ range, macro: "m", text, origins, uses: [], error: "one\r\ntwo" });
  assert.equal(page.text, ';; Incomplete: one\n;; two\n("␍\n"  x)\n');
  assert.deepEqual(pieces(page, page.names), ["x"]);
});

test("a failed step gives each rule's reason, with a link to the rule", () => {
  const step: Step = {
    ...{ step: 2, macro: "m", rule: null, ruleNumber: null, bindings: [], printed: "hello\n" },
    ...{ before: "(f (m 1))", beforeRange: { start: 3, end: 8 }, beforeOrigins: [], after: null },
    error: "no rule matches",
    refusals: [{ rule, ruleNumber: 1, reason: "too few terms" }],
  };
  const page = stepPage(step, { index: 1, total: 2, hidden: [] });
  assert.deepEqual(page.text.split("\n").filter(Boolean), [
    ";; Step 2 of 2: m",
    ";; Before",
    "(f (m 1))",
    ";; Failed: no rule matches",
    ";;   rule 1: too few terms",
    ";; Printed by the transformer",
    ";; hello",
  ]);
  assert.deepEqual(pieces(page, page.highlights), ["(m 1)", ";; Failed: no rule matches"]);
  assert.deepEqual(pieces(page, page.links), ["rule 1"]);
});

test("a rule is quoted without its margin", () => {
  const page = new Page();
  addRule(page, rule, "(rules\r\n  ((_ a)\r\n   (f a)))\r\n");
  assert.equal(page.text, "\n;; Rule at my macros.scm:2\n((_ a)\n (f a))\n");
});
