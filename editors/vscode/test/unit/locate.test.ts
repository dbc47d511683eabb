import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { test, type TestContext } from "node:test";
import { locateServer, type Surroundings } from "../../src/server/locate.ts";

const [RECENT, OLD] = ["echo True", "echo False"];

/** The program that is chosen among these shell scripts, with `work/bin` and `bin` on PATH. */
async function chosen(
  context: TestContext,
  scripts: Record<string, string>,
  given: Partial<Surroundings> = {},
) {
  const top = mkdtempSync(path.join(tmpdir(), "macrolens-"));
  context.after(() => rmSync(top, { recursive: true }));
  for (const [name, body] of Object.entries(scripts)) {
    mkdirSync(path.dirname(path.join(top, name)), { recursive: true });
    writeFileSync(path.join(top, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  const { command } = await locateServer({
    configuredServer: "",
    configuredPython: "",
    searchPath: `${top}/work/bin:${top}/bin`,
    bundle: top,
    workspaceFolders: [`${top}/work`],
    trusted: true,
    ...given,
  });
  return path.relative(top, command);
}

test("the configured server comes first, then the one on PATH, then Python", async (t) => {
  const all = { "work/mine": "", "bin/macrolens": "", "bin/python3": RECENT };
  assert.equal(await chosen(t, all, { configuredServer: "${workspaceFolder}/mine" }), "work/mine");
  assert.equal(await chosen(t, all), "bin/macrolens");
  assert.equal(await chosen(t, { "bin/python3": RECENT }), "bin/python3");
});

test("a configured server that is missing is reported, not replaced", async (t) => {
  const result = chosen(t, { "bin/macrolens": "" }, { configuredServer: "./gone" });
  await assert.rejects(result, /macrolens\.server\.path names no program/);
});

test("an old or broken Python is passed over", async (t) => {
  const pythons = { "bin/python3": OLD, "bin/python": "exit 1", "bin/python3.12": RECENT };
  assert.equal(await chosen(t, pythons), "bin/python3.12");
  await assert.rejects(chosen(t, { "bin/python3": OLD }), /needs Python 3\.11 or later/);
  await assert.rejects(chosen(t, pythons, { configuredPython: "python3" }), /server\.python/);
});

test("nothing in an untrusted workspace is run, whatever PATH or the user's settings say", async (t) => {
  const all = { "work/bin/macrolens": "", "work/bin/python3": RECENT, "bin/python3": RECENT };
  assert.equal(await chosen(t, all), "work/bin/macrolens");
  assert.equal(await chosen(t, all, { trusted: false }), "bin/python3");
  const relative = { trusted: false, configuredServer: "bin/macrolens" };
  await assert.rejects(chosen(t, all, relative), /untrusted workspace/);
});
