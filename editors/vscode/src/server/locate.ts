// Decides which program is the server.

import { execFile } from "node:child_process";
import { constants } from "node:fs";
import { access, stat } from "node:fs/promises";
import { homedir } from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

export interface Surroundings {
  configuredServer: string;
  configuredPython: string;
  /** The value of PATH. */
  searchPath: string;
  /** The folder of the server that the extension carries. */
  bundle: string;
  workspaceFolders: string[];
  trusted: boolean;
}

export interface Launch {
  command: string;
  args: string[];
  /** Never the workspace: pyenv and its like choose a program by the files in this folder. */
  cwd: string;
}

/** Its message tells the user what to do, and `setting` is where they can do it. */
export class NoServer extends Error {
  readonly setting: string;

  constructor(message: string, setting: "path" | "python") {
    super(message);
    this.setting = `macrolens.server.${setting}`;
  }
}

const WINDOWS = process.platform === "win32";
// Neither the current folder, nor PYTHONPATH, nor installed packages can replace a bundled module.
const ISOLATED = ["-I", "-S"];
const PYTHONS = [
  ...(WINDOWS ? ["py"] : []),
  "python3",
  "python",
  ...Array.from({ length: 10 }, (_, index) => `python3.${20 - index}`),
];

export async function locateServer(around: Surroundings): Promise<Launch> {
  const cwd = around.bundle;
  const [server] = await programs(around.configuredServer || "macrolens", around);
  if (server) return { command: server, args: ["serve"], cwd };
  if (around.configuredServer) throw notFound("path", around);

  const python = await locatePython(around);
  const launcher = path.join(around.bundle, "launch_server.py");
  return { command: python, args: [...ISOLATED, launcher, "serve"], cwd };
}

async function locatePython(around: Surroundings): Promise<string> {
  for (const name of around.configuredPython ? [around.configuredPython] : PYTHONS) {
    const candidates = await programs(name, around);
    if (around.configuredPython && candidates.length === 0) throw notFound("python", around);
    for (const candidate of candidates) {
      if (await isRecentPython(candidate, around.bundle)) return candidate;
    }
  }
  throw new NoServer(
    around.configuredPython
      ? "Macrolens needs Python 3.11 or later, and macrolens.server.python names something else."
      : "Macrolens needs Python 3.11 or later, and found none on PATH. Install it, then try again.",
    "python",
  );
}

function notFound(setting: "path" | "python", { trusted }: Surroundings): NoServer {
  const rule = trusted ? "" : " Programs in an untrusted workspace do not count.";
  return new NoServer(`macrolens.server.${setting} names no program that can run.${rule}`, setting);
}

async function isRecentPython(command: string, cwd: string): Promise<boolean> {
  const probe = "import sys; print(sys.version_info >= (3, 11))";
  try {
    const options = { cwd, timeout: 30_000, windowsHide: true };
    const { stdout } = await promisify(execFile)(command, [...ISOLATED, "-c", probe], options);
    return stdout.trim() === "True";
  } catch {
    return false;
  }
}

/** Every program that a command name or a path may mean, best first. */
async function programs(name: string, around: Surroundings): Promise<string[]> {
  const [workspace] = around.workspaceFolders;
  const written = name.replace(/^~(?=[\\/])/, homedir).replace(/^\$\{workspaceFolder\}/, ".");
  const folders = around.searchPath.split(path.delimiter).filter((each) => path.isAbsolute(each));
  const places =
    path.basename(written) === written
      ? folders.map((folder) => path.join(folder, written))
      : [path.resolve(workspace ?? homedir(), written)];

  const found = [];
  for (const place of new Set(places)) {
    const file = WINDOWS && !/\.exe$/i.test(place) ? `${place}.exe` : place;
    const allowed = around.trusted || !around.workspaceFolders.some((top) => holds(top, file));
    if (allowed && (await isExecutable(file))) found.push(file);
  }
  return found;
}

function holds(folder: string, file: string): boolean {
  const route = path.relative(folder, file);
  return route.split(path.sep)[0] !== ".." && !path.isAbsolute(route);
}

async function isExecutable(file: string): Promise<boolean> {
  try {
    await access(file, constants.X_OK);
    // The Microsoft Store's Python is a kind of link that `stat` cannot follow.
    return WINDOWS || (await stat(file)).isFile();
  } catch {
    return false;
  }
}
