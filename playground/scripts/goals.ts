// Reads the goals in the comments of an example or a conformance program.
// `tests/conformance/README.md` at the project's root has the format.

import { LANGUAGES, STRATEGIES, type Language, type Strategy } from "../page/protocol.ts";

export interface Goal {
  goal: string;
  /** The comment above it. */
  remark: string;
  strategy: Strategy;
  language: Language;
  /** The flags of `cvm run`, each with what follows it. */
  flags: Map<string, string>;
  /** Lines such as `@exit 2`, by their first word. */
  marks: Map<string, string>;
  /** The lines of its standard output. */
  expected: string[];
}

/** A run of comment lines at the left margin that has a goal in it, and the empty lines before it. */
const BLOCK = /\n*(?:^---?(?: .*)?\n)*^---? >>> .*\n?(?:^---?(?: .*)?$\n?)*/gm;

export function withoutGoals(text: string): string {
  return `${text.replace(BLOCK, "\n").trimEnd()}\n`;
}

export function goalsIn(file: string, text: string): Goal[] {
  return [...text.matchAll(BLOCK)].flatMap(([block]) => {
    const uncommented = block.replace(/^\n+|\n$/g, "").replace(/^---? ?/gm, "");
    const [remark = "", ...goals] = `\n${uncommented}`.split("\n>>> ");
    return goals.map((lines) => goalOf(file, remark.trim(), lines.split("\n")));
  });
}

function goalOf(file: string, remark: string, [goal = "", ...lines]: string[]): Goal {
  const byFirstWord = (parts: string[]) =>
    new Map(parts.map((part) => [part.replace(/ .*/, ""), part.replace(/^\S* ?/, "")]));
  const marks = byFirstWord(lines.filter((line) => line.startsWith("@")));
  const flags = byFirstWord(marks.get("@flags")?.split(/ +(?=--)/) ?? []);
  const language = file.endsWith(".plural") ? "plural" : flags.get("--lang");
  return {
    goal,
    remark,
    strategy: STRATEGIES.find((known) => known === flags.get("--search")) ?? "dfs",
    language: LANGUAGES.find((known) => known === language) ?? "curry",
    flags,
    marks,
    expected: lines.filter((line) => !line.startsWith("@")),
  };
}
