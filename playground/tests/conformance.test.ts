// Runs the project's conformance programs on the WebAssembly module, where pointers have 32 bits.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";
import { test } from "node:test";

import { Engine } from "../page/engine.ts";
import type { Request } from "../page/protocol.ts";
import { goalsIn, type Goal } from "../scripts/goals.ts";
import { MODULE, ROOT } from "../scripts/paths.ts";

const FOLDER = join(ROOT, "../tests/conformance");
const FLAGS = ["--first", "--lang", "--search"];
const STATUSES = { done: 0, error: 1, "no-answer": 2, refused: 3 };

const module = new WebAssembly.Module(readFileSync(MODULE));

/** What `cvm run` would write and exit with. */
function run(request: Request, first: number) {
  const engine = new Engine(module, request);
  const outcome = { stdout: "", stderr: "", status: 0 as number | string };
  for (let answers = 0; answers < first; ) {
    for (const event of engine.advance()) {
      if (event.kind === "answer") {
        outcome.stdout += `${event.text}\n`;
        answers += 1;
      } else if (event.kind === "output") {
        outcome[event.stream] += event.text;
      } else if (event.kind === "diagnostics") {
        outcome.stderr += event.list.map(({ rendered }) => rendered).join("\n");
      } else if (event.kind === "no-answer") {
        return { ...outcome, status: 2 };
      } else if (event.kind === "end") {
        const status = event.outcome === "exit" ? Number(/\d+/.exec(event.message)) : STATUSES[event.outcome];
        return { ...outcome, stderr: outcome.stderr + event.message, status: status ?? event.outcome };
      }
    }
  }
  return outcome;
}

/** Without what Curry systems print differently. */
function canonical(lines: string[], isOrdered: boolean): string[] {
  const plain = lines.map((line) =>
    line.replace(/\((-[\d.]+)\)/g, "$1").replaceAll('""', "[]").replace(/\b_\w+/g, "_").replaceAll(" ", ""),
  );
  return isOrdered ? plain : plain.sort();
}

/** False if the goal needs what a page does not have. */
function check(program: string, { goal, language, strategy, flags, marks, expected }: Goal): boolean {
  const input = JSON.parse(marks.get("@stdin") ?? '""');
  const first = Number(flags.get("--first") ?? Infinity);
  const { stdout, stderr, status } = run({ task: "search", program, language, goal, strategy, input }, first);
  if (/the host does not allow|cannot find module/.test(stderr)) {
    return false;
  }
  const lines = stdout === "" ? [] : stdout.replace(/\n$/, "").split("\n");
  const isOrdered = marks.has("@ordered");
  assert.deepEqual(
    { goal, status, lines: canonical(lines, isOrdered) },
    { goal, status: Number(marks.get("@exit") ?? 0), lines: canonical(expected, isOrdered) },
  );
  return true;
}

test("the conformance programs give their answers", (context) => {
  const files = readdirSync(FOLDER, { recursive: true, encoding: "utf8" });
  let compared = 0;
  for (const file of files.filter((name) => /\.(curry|plural)$/.test(name))) {
    const program = readFileSync(join(FOLDER, file), "utf8");
    // Here every program is the module `Main`.
    const namesItself = program.includes(`"${parse(file).name}"`);
    const hasKnownFlags = ({ flags }: Goal) => [...flags.keys()].every((flag) => FLAGS.includes(flag));
    const goals = namesItself ? [] : goalsIn(file, program).filter(hasKnownFlags);
    compared += goals.filter((goal) => check(program, goal)).length;
  }
  context.diagnostic(`${compared} goals`);
  assert.ok(compared > 900);
});
