// The TextMate grammar. It knows only what spelling shows: the server's semantic tokens add macros
// and pattern variables.

const { raw } = String;

const CONSTITUENT = raw`[^\s()\[\]{}"';\x60,|]`;
const NAME = `(?!#)${CONSTITUENT}+`;
const END = `(?!${CONSTITUENT})`;
const HEAD = raw`(?<=[(\[])`;

const REAL = raw`(?:[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:[esfdl][+-]?\d+)?)|[+-](?:inf|nan)\.0)`;
const DECIMAL = `(?:#[dei]){0,2}(?:${REAL}(?:@${REAL})?|${REAL}?(?=[+-])(?:${REAL}|[+-])i)`;
const IN_RADIX = raw`(?:#[ei])?#(?:b[+-]?[01/]+|o[+-]?[0-7/]+|x[+-]?[\h/.]+)|#[box]#[ei][+-]?[\h/]+`;

const FORMS = `
  and begin case case-lambda cond cond-expand delay delay-force do eval-when export fluid-let
  fluid-let-syntax guard identifier-syntax if import include include-ci
  include-library-declarations lambda lambda* let let* let*-values let-syntax let-values letrec
  letrec* letrec-syntax library module or parameterize quasiquote quasisyntax quote set! syntax
  syntax-case syntax-error syntax-parameterize syntax-rules unless unquote unquote-splicing unsyntax
  unsyntax-splicing use-modules when with-ellipsis with-syntax λ er-macro-transformer
  ir-macro-transformer rsc-macro-transformer sc-macro-transformer`;
const MACRO_DEFINERS = "define-syntax define-syntax-rule define-syntax-parameter define-macro";
const PROCEDURE_DEFINERS = "define define* define-public define*-public";
const OTHER_DEFINERS = "define-values define-record-type define-library define-module";

function oneOf(...lists: string[]): string {
  const words = lists.join(" ").trim().split(/\s+/);
  return `(?:${words.join("|").replaceAll("*", raw`\*`)})${END}`;
}

function definition(definers: string, between: string, scope: string) {
  return {
    match: `${HEAD}(${oneOf(definers)})${between}(${NAME})`,
    captures: { 1: { name: "keyword.control.scheme" }, 2: { name: scope } },
  };
}

const include = (...names: string[]) => names.map((name) => ({ include: `#${name}` }));
const CHARACTER = raw`#\\(?:\w${CONSTITUENT}*|.|$)`;
const STRING = { begin: '"', end: '"', patterns: [{ match: raw`\\.` }] };

const repository = {
  lineComment: { name: "comment.line.semicolon.scheme", match: ";.*" },
  blockComment: {
    name: "comment.block.scheme",
    begin: raw`#\|`,
    end: raw`\|#`,
    patterns: include("blockComment"),
  },
  // `#;` takes one datum, which has ended once something other than a prefix or space is behind.
  datumComment: {
    name: "comment.block.datum.scheme",
    begin: "#;",
    end: raw`(?<=[^\s;])(?!\G)|(?=[)\]])`,
    patterns: [
      { begin: raw`(?:['\x60,@#]|v?u8)*[(\[]`, end: raw`[)\]]`, patterns: include("skipped") },
      STRING,
      { match: raw`${CHARACTER}|\|[^|]*\||[^\s()\[\]";]+` },
    ],
  },
  skipped: {
    patterns: [
      { begin: raw`[(\[]`, end: raw`[)\]]`, patterns: include("skipped") },
      STRING,
      { match: `${CHARACTER}|#;` },
      ...include("lineComment", "blockComment"),
      { match: raw`\|[^|]*\|` },
    ],
  },
};

export const grammar = {
  repository,
  patterns: [
    { name: "comment.line.shebang.scheme", match: raw`\A#![/ ].*` },
    ...include("datumComment", "lineComment", "blockComment"),
    {
      ...STRING,
      name: "string.quoted.double.scheme",
      patterns: [{ name: "constant.character.escape.scheme", match: raw`\\(?:x\h+;|.|$)` }],
    },
    { name: "constant.character.scheme", match: CHARACTER },
    { name: "variable.other.quoted.scheme", match: raw`\|(?:[^|\\]|\\.)*\|` },
    { name: "constant.language.scheme", match: `(?i:#(?:true|false|t|f|nil))${END}` },
    { name: "constant.numeric.scheme", match: `(?i:${DECIMAL}|${IN_RADIX})${END}` },
    { name: "keyword.other.directive.scheme", match: `#!${CONSTITUENT}+` },
    { name: "constant.language.keyword.scheme", match: `#:${CONSTITUENT}+` },
    { name: "keyword.operator.quote.scheme", match: raw`#?(?:['\x60]|,@?)` },
    { name: "keyword.control.ellipsis.scheme", match: raw`\.\.\.${END}` },
    definition(MACRO_DEFINERS, raw`\s+[(\[]*`, "entity.name.function.macro.scheme"),
    definition(PROCEDURE_DEFINERS, raw`\s*[(\[]+`, "entity.name.function.scheme"),
    {
      name: "keyword.control.scheme",
      match: HEAD + oneOf(FORMS, MACRO_DEFINERS, PROCEDURE_DEFINERS, OTHER_DEFINERS),
    },
    { name: "constant.language.literal.scheme", match: oneOf("else =>") },
    // Takes the whole of any other name, so that no rule matches inside one.
    { match: `${CONSTITUENT}+` },
  ],
};
