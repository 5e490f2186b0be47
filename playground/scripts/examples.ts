// The menu of examples: those of the project that are one file and need nothing outside.

import { readdirSync, readFileSync } from "node:fs";
import { join, parse } from "node:path";

import type { Language } from "../page/protocol.ts";
import { goalsIn, withoutGoals, type Goal } from "./goals.ts";

export interface Example {
  name: string;
  /** Its first line. */
  summary: string;
  program: string;
  language: Language;
  goals: Pick<Goal, "goal" | "remark" | "strategy">[];
}

const FOLDERS = ["", "report"].map((folder) => join(import.meta.dirname, "../../examples", folder));

export function examples(): Example[] {
  const files = FOLDERS.flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)));
  const programs = files.filter((file) => /\.(curry|plural)$/.test(file));
  return programs.map(example).sort((first, second) => first.name.localeCompare(second.name, "en"));
}

function example(file: string): Example {
  const text = readFileSync(file, "utf8").replaceAll("\r\n", "\n");
  const goals = goalsIn(file, text);
  return {
    name: parse(file).name,
    summary: /^-+ (.+)/.exec(text)?.[1] ?? parse(file).name,
    program: withoutGoals(text),
    language: goals[0]?.language ?? (file.endsWith(".plural") ? "plural" : "curry"),
    goals: goals.map(({ goal, remark, strategy }) => ({ goal, remark, strategy })),
  };
}
