// Builds the playground into one file, `dist/index.html`, which works from a disk as well as from a server.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { deflateSync } from "node:zlib";

import { buildSync } from "esbuild";

import { examples } from "./examples.ts";
import { MODULE, PAGE, ROOT, TARGET } from "./paths.ts";

function buildModule(): Buffer {
  const flags = ["--release", "--target", TARGET, "--target-dir", "target"];
  const cargo = spawnSync("cargo", ["build", ...flags], { cwd: ROOT, stdio: "inherit" });
  if (cargo.status !== 0) {
    console.error(`cargo has failed. The playground needs Rust, and \`rustup target add ${TARGET}\`.`);
    process.exit(1);
  }
  return readFileSync(MODULE);
}

/** `file` with all that it imports, and with the `constants` of `page/built-in.d.ts` filled in. */
function bundle(file: string, constants: Record<string, unknown> = {}): string {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles } = buildSync({
    entryPoints: [join(ROOT, "page", file)],
    bundle: true,
    minify: true,
    target: "es2023",
    define,
    write: false,
  });
  return outputFiles.map(({ text }) => text).join("");
}

/** The browser itself then refuses every other script, and every request. */
function policyFor(script: string): string {
  const hash = createHash("sha256").update(script).digest("base64");
  return [
    "default-src 'none'",
    `script-src 'sha256-${hash}' 'wasm-unsafe-eval'`,
    "worker-src blob:",
    "img-src data:",
    // CodeMirror adds its styles as it starts.
    "style-src 'unsafe-inline'",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; ");
}

const engine = deflateSync(buildModule(), { level: 9 }).toString("base64");
const script = bundle("main.ts", { WORKER_SOURCE: bundle("worker.ts"), EXAMPLES: examples() });
const parts: Record<string, string> = { engine, script, style: bundle("style.css"), policy: policyFor(script) };
const template = readFileSync(join(ROOT, "page/index.html"), "utf8");

mkdirSync(dirname(PAGE), { recursive: true });
writeFileSync(PAGE, template.replace(/\{\{(\w+)\}\}/g, (hole, name: string) => parts[name] ?? hole));
console.log(`${relative(process.cwd(), PAGE)} has ${(statSync(PAGE).size / 1e6).toFixed(2)} MB`);
