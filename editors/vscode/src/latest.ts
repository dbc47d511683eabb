import * as vscode from "vscode";

// Long enough to take a burst of events as one, and too short to see.
const SETTLE_MS = 30;

/** Runs a job again and again, where only the newest run matters. */
export class Latest implements vscode.Disposable {
  private readonly job: (token: vscode.CancellationToken) => Promise<void>;
  private running: vscode.CancellationTokenSource | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(job: (token: vscode.CancellationToken) => Promise<void>) {
    this.job = job;
  }

  now(): Promise<void> {
    this.dispose();
    this.running = new vscode.CancellationTokenSource();
    return this.job(this.running.token);
  }

  soon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.now(), SETTLE_MS);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.running?.cancel();
  }
}
