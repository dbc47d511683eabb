// Macrolens' additions to LSP. Offsets count UTF-16 units, as JavaScript's strings do.

import type { Location, Range, TextDocumentIdentifier } from "vscode-languageclient";
import type { TextDocumentPositionParams } from "vscode-languageclient";

export type Mode = "once" | "full" | "core";

export interface Span {
  start: number;
  end: number;
}

export interface Origin extends Span {
  /** 0 for the user's own code. */
  step: number;
  /** Null for a name that a macro built. */
  location: Location | null;
}

export interface RemainingUse extends Span {
  macro: string;
  step: number;
}

export interface Expansion {
  range: Range;
  macro: string;
  text: string;
  origins: Origin[];
  uses: RemainingUse[];
  /** Why the expansion is incomplete. */
  error: string | null;
  /** How the text may differ in meaning from the use. */
  caveat?: string | null;
}

export interface Refusal {
  rule: Location | null;
  ruleNumber: number;
  reason: string;
}

export interface Step {
  step: number;
  macro: string;
  rule: Location | null;
  ruleNumber: number | null;
  before: string;
  beforeRange: Span | null;
  beforeOrigins: Origin[];
  /** Null where the step failed. */
  after: string | null;
  afterRange?: Span | null;
  afterOrigins?: Origin[] | null;
  bindings: { name: string; depth: number; text: string }[];
  printed?: string | null;
  error?: string | null;
  refusals?: Refusal[] | null;
}

export interface Trace {
  range: Range;
  total: number;
  steps: Step[];
}

export interface Status {
  dialect: string;
  guessed: boolean;
  uses: number;
  notExpanded: number;
}

export interface Requests {
  "macrolens/expand": {
    params: TextDocumentPositionParams & { mode: Mode; steps?: number[] };
    result: Expansion | null;
  };
  "macrolens/trace": {
    params: TextDocumentPositionParams & { hide: string[]; offset: number; limit: number };
    result: Trace | null;
  };
  "macrolens/status": {
    params: { textDocument: TextDocumentIdentifier };
    result: Status | null;
  };
}
