// The life of the language server, and the requests that the rest of the extension makes of it.

import * as vscode from "vscode";
import {
  LanguageClient,
  RevealOutputChannelOn,
  State,
  type LanguageClientOptions,
  type TextDocumentPositionParams,
} from "vscode-languageclient/node";
import type { Mode, Requests } from "../protocol.ts";
import { locateServer, NoServer, type Surroundings } from "./locate.ts";

const SOURCES = ["file", "untitled"].map((scheme) => ({ scheme, language: "scheme" }));

export function isSource(document: vscode.TextDocument): boolean {
  return vscode.languages.match(SOURCES, document) > 0;
}

/** What the server's "show" commands take. */
export type Subject = TextDocumentPositionParams & { mode?: Mode };

export class Server implements vscode.Disposable {
  readonly log = vscode.window.createOutputChannel("Macrolens", { log: true });
  /** Commands of the server that the extension carries out in its own way. */
  readonly overrides = new Map<string, (subject: Subject) => Promise<void>>();
  state: "starting" | "running" | "stopped" = "starting";

  private readonly changed = new vscode.EventEmitter<void>();
  /** Fires when the state changes, and whenever an earlier answer may no longer hold. */
  readonly onDidChange = this.changed.event;

  private readonly bundle: string;
  private readonly subscriptions: vscode.Disposable[];
  private client: LanguageClient | undefined;
  private transition = Promise.resolve();

  constructor(context: vscode.ExtensionContext) {
    this.bundle = context.asAbsolutePath("dist/server");
    this.subscriptions = [
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("macrolens.server")) void this.restart();
        else if (event.affectsConfiguration("macrolens")) this.changed.fire();
      }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && isSource(document)) this.changed.fire();
      }),
    ];
  }

  restart(): Promise<void> {
    return (this.transition = this.stop().then(() => this.start()));
  }

  stop(): Promise<void> {
    return (this.transition = this.transition.then(async () => {
      const { client } = this;
      this.client = undefined;
      await client?.dispose().catch((error: unknown) => this.log.warn(String(error)));
    }));
  }

  async request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method]["params"],
    token: vscode.CancellationToken,
  ): Promise<Requests[Method]["result"]> {
    await this.transition;
    if (!this.client || this.state === "stopped") throw new Error("the server is not running");
    return this.client.sendRequest(method, params, token);
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions, this.changed).dispose();
  }

  private async start(): Promise<void> {
    this.enter("starting");
    try {
      const { command, args, cwd } = await locateServer(this.surroundings());
      this.log.info(`Starting ${[command, ...args].join(" ")}`);
      const executable = { command, args, options: { cwd } };
      const client = new LanguageClient("macrolens", "Macrolens", executable, this.options());
      this.client = client;
      client.onDidChangeState(({ newState }) => {
        if (client !== this.client) return;
        if (newState === State.Running) this.enter("running");
        else this.enter(newState === State.Starting ? "starting" : "stopped");
      });
      await client.start();
    } catch (error) {
      this.log.error(error instanceof Error ? error.message : String(error));
      this.enter("stopped");
      // The client reports its own failures.
      if (error instanceof NoServer) void this.offerHelp(error);
    }
  }

  private enter(state: Server["state"]): void {
    this.state = state;
    this.changed.fire();
  }

  private surroundings(): Surroundings {
    // In an untrusted workspace VS Code withholds the workspace's values of these settings.
    const settings = vscode.workspace.getConfiguration("macrolens.server");
    const text = (value: unknown) => (typeof value === "string" ? value.trim() : "");
    return {
      configuredServer: text(settings.get("path")),
      configuredPython: text(settings.get("python")),
      searchPath: process.env.PATH ?? "",
      bundle: this.bundle,
      workspaceFolders: (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath),
      trusted: vscode.workspace.isTrusted,
    };
  }

  private options(): LanguageClientOptions {
    return {
      documentSelector: SOURCES,
      outputChannel: this.log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      middleware: {
        handleDiagnostics: (uri, diagnostics, next) => {
          next(uri, diagnostics);
          this.changed.fire();
        },
        workspace: {
          didChangeWatchedFile: async (event, next) => {
            await next(event);
            this.changed.fire();
          },
        },
        executeCommand: (command, args, next): unknown => {
          const override = this.overrides.get(command);
          return override ? override(args[0] as Subject) : next(command, args);
        },
      },
    };
  }

  private async offerHelp({ message, setting }: NoServer): Promise<void> {
    const actions: Record<string, () => unknown> = {
      "Try Again": () => this.restart(),
      "Open Settings": () =>
        vscode.commands.executeCommand("workbench.action.openSettings", setting),
    };
    if (setting.endsWith("python")) {
      actions["Get Python"] = () =>
        vscode.env.openExternal(vscode.Uri.parse("https://www.python.org/downloads/"));
    }
    const choice = await vscode.window.showErrorMessage(message, ...Object.keys(actions));
    if (choice) await actions[choice]?.();
  }
}
