import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { grammar } from "../../syntaxes/grammar.ts";

const wasm = new URL(import.meta.resolve("vscode-oniguruma/release/onig.wasm"));
await oniguruma.loadWASM((await readFile(wasm)).buffer);
const source = JSON.stringify({ scopeName: "source", ...grammar });
const scheme = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: () => Promise.resolve(textmate.parseRawGrammar(source, "scheme.json")),
}).loadGrammar("source");

/** The pieces of `text` that have a scope. */
function scoped(scope: string, text: string): string[] {
  assert.ok(scheme);
  const pieces = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = scheme.tokenizeLine(line, state);
    state = ruleStack;
    let piece = "";
    for (const { scopes, startIndex, endIndex } of tokens) {
      if (scopes.some((each) => each.startsWith(scope))) {
        piece += line.slice(startIndex, endIndex);
      } else {
        pieces.push(piece);
        piece = "";
      }
    }
    pieces.push(piece);
  }
  return pieces.filter(Boolean);
}

test("block comments nest", () => {
  assert.deepEqual(scoped("comment", "a #| b #| c |# d |# e ; f"), ["#| b #| c |# d |#", "; f"]);
});

test("a datum comment takes one datum", () => {
  assert.deepEqual(scoped("comment", '(a #;b c #; (d ")" #\\) (e)) f #;\'(g) h)'), [
    "#;b",
    '#; (d ")" #\\) (e))',
    "#;'(g)",
  ]);
  assert.deepEqual(scoped("comment", "#;\n  (a\n b) c"), ["#;", "  (a", " b)"]);
});

test("characters, strings and quoted names hide what is in them", () => {
  const text = '(#\\; #\\" #\\( #\\space "a\\";b" |c ;d| 1)';
  assert.deepEqual(scoped("comment", text), []);
  assert.deepEqual(scoped("string", text), ['"a\\";b"']);
  assert.deepEqual(scoped("constant.character.scheme", text), ["#\\;", '#\\"', "#\\(", "#\\space"]);
});

test("numbers are told from names that hold digits", () => {
  const numbers = ["1", "-2/3", ".5e3", "#xFF", "#e1.5", "+inf.0", "1+2i", "-i", "1@2"];
  assert.deepEqual(scoped("constant.numeric", `${numbers.join(" ")} 1+ x1 - ... i a.1`), numbers);
});

test("a standard form is a keyword only at the head of a list", () => {
  assert.deepEqual(scoped("keyword.control", "(let* ([if 1]) (letter do) (f x ...))"), [
    "let*",
    "if",
    "...",
  ]);
});

test("definitions name their procedures and macros", () => {
  const text = "(define ((f a) b)) (define x 1) (define-syntax m 1) (define-syntax-rule (n a) a)";
  assert.deepEqual(scoped("entity.name.function", text), ["f", "m", "n"]);
});
