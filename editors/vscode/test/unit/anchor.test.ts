import assert from "node:assert/strict";
import { test } from "node:test";
import { Anchor } from "../../src/views/anchor.ts";

/** Anchors at the `‸`, makes each replacement in turn, and marks where the anchor then is. */
function edited(marked: string, ...edits: [offset: number, removed: string, text: string][]) {
  let source = marked.replace("‸", "");
  const anchor = new Anchor(marked.indexOf("‸"), source);
  let offset: number | undefined;
  for (const [rangeOffset, removed, text] of edits) {
    assert.ok(source.startsWith(removed, rangeOffset));
    source = source.slice(0, rangeOffset) + text + source.slice(rangeOffset + removed.length);
    anchor.follow([{ rangeOffset, rangeLength: removed.length, text }]);
    offset = anchor.locate(source);
  }
  return offset === undefined ? source : `${source.slice(0, offset)}‸${source.slice(offset)}`;
}

test("it moves with the text before it", () => {
  assert.equal(edited("a ‸(m 1)", [0, "a", "bcd"], [4, "", "(f "]), "bcd (f ‸(m 1)");
});

test("it stays put when the use is edited inside", () => {
  assert.equal(edited("‸(m 1)", [1, "m", "other"]), "‸(other 1)");
});

test("it finds the use in a line that was replaced", () => {
  assert.equal(edited("(f ‸(m 1))", [0, "(f (m 1))", "(g 0 (m 2))"]), "(g 0 ‸(m 2))");
});

test("it loses a deleted use, and finds it again after an undo", () => {
  assert.equal(edited("(f ‸(m\n 1))\n(m 2)", [3, "(m\n 1)", ""]), "(f )\n(m 2)");
  assert.equal(edited("(f ‸(m\n 1))", [3, "(m\n 1)", ""], [3, "", "(m\n 1)"]), "(f ‸(m\n 1))");
});
