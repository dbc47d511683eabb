// A read-only document that follows one macro use.

import * as vscode from "vscode";
import type { Range, TextDocumentPositionParams } from "vscode-languageclient";
import { asPosition } from "../convert.ts";
import { Latest } from "../latest.ts";
import type { Server } from "../server/server.ts";
import { Anchor } from "./anchor.ts";
import { notePage } from "./layout.ts";
import type { Page } from "./page.ts";

export const VIEW_SCHEME = "macrolens-view";

export interface Use {
  document: vscode.TextDocument;
  start: vscode.Position;
  macro: string;
}

export interface Rendering {
  /** The use that the server answered about. */
  range: Range;
  page: Page;
}

let viewCount = 0;

export abstract class View implements vscode.Disposable {
  readonly uri: vscode.Uri;
  readonly anchor: Anchor;
  source: vscode.TextDocument;
  page = notePage("Expanding…");
  /** Why the page no longer shows the use as it now is. */
  outdated: string | undefined;

  protected readonly server: Server;
  private readonly macro: string;
  private readonly rendered = new vscode.EventEmitter<void>();
  readonly onDidRender = this.rendered.event;
  readonly refresh = new Latest((token) => this.update(token));

  constructor(server: Server, { document, start, macro }: Use, kind: "expansion" | "steps") {
    this.server = server;
    this.source = document;
    this.macro = macro;
    this.anchor = new Anchor(document.offsetAt(start), document.getText());
    // The name is the tab's title, and its ending chooses the language.
    const name = `${macro.slice(0, 60).replace(/[\\/]/g, "∕").replace(/\p{C}/gu, "�")} (${kind})`;
    const file = document.uri.path.replace(/.*\//, "");
    this.uri = vscode.Uri.from({
      scheme: VIEW_SCHEME,
      path: `/${file}/${name}`,
      query: `${++viewCount}`,
    });
  }

  /** The buttons above the page. */
  abstract actions(): vscode.Command[];

  protected abstract render(
    use: TextDocumentPositionParams,
    token: vscode.CancellationToken,
  ): Promise<Rendering | null>;

  get use(): Use {
    return {
      document: this.source,
      start: this.source.positionAt(this.anchor.offset),
      macro: this.macro,
    };
  }

  dispose(): void {
    this.refresh.dispose();
    this.rendered.dispose();
  }

  private async update(token: vscode.CancellationToken): Promise<void> {
    let outcome: Page | string;
    try {
      // VS Code closes a document some time after its last tab, and the server then forgets it.
      if (this.source.isClosed)
        this.source = await vscode.workspace.openTextDocument(this.source.uri);
      const { version } = this.source;
      outcome = (await this.currentPage(token)) ?? "the macro use is no longer there";
      if (this.source.version !== version) return;
    } catch (error) {
      if (!token.isCancellationRequested) this.server.log.error(String(error));
      outcome =
        this.server.state === "running"
          ? "the server failed; see the log"
          : "the server is not running";
    }
    if (token.isCancellationRequested) return;

    // Half-typed code is often no use at all, so the last good page stays.
    if (typeof outcome !== "string") this.page = outcome;
    this.outdated = typeof outcome === "string" ? outcome : undefined;
    this.rendered.fire();
  }

  private async currentPage(token: vscode.CancellationToken): Promise<Page | undefined> {
    const offset = this.anchor.locate(this.source.getText());
    if (offset === undefined) return undefined;
    const position = this.source.positionAt(offset);
    const params = positionParams(this.source, position);
    const rendering = await this.render(params, token);
    // Any other answer is about a use around this one.
    if (!rendering || !position.isEqual(asPosition(rendering.range.start))) return undefined;
    const location = { uri: params.textDocument.uri, range: rendering.range };
    rendering.page.sourceHighlights.push({ kind: "use", location });
    return rendering.page;
  }
}

export function positionParams(
  document: vscode.TextDocument,
  { line, character }: vscode.Position,
): TextDocumentPositionParams {
  return { textDocument: { uri: document.uri.toString() }, position: { line, character } };
}
