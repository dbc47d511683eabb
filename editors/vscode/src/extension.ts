import * as vscode from "vscode";
import { selectDialect, togglePreviews } from "./choices.ts";
import { Server } from "./server/server.ts";
import { StatusItem } from "./status.ts";
import { viewCommands } from "./views/commands.ts";
import { registerNavigation } from "./views/navigation.ts";
import { Views } from "./views/views.ts";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  const views = new Views(server);
  const status = new StatusItem(server);
  const commands = {
    ...viewCommands(server, views),
    togglePreviews,
    selectDialect: () => selectDialect(status.chosenDialect),
    restart: () => server.restart(),
    showLog: () => server.log.show(true),
  };
  context.subscriptions.push(server, views, status, registerNavigation(views));
  for (const [name, command] of Object.entries(commands)) {
    context.subscriptions.push(vscode.commands.registerCommand(`macrolens.${name}`, command));
  }
  void server.restart();
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}
