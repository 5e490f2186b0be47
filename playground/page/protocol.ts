// What the page asks of the engine, and what that reports. The Rust side is in `../src/`.

export const LANGUAGES = ["curry", "report", "plural"] as const;
export const STRATEGIES = ["dfs", "bfs", "ids", "fair"] as const;

export type Language = (typeof LANGUAGES)[number];
export type Strategy = (typeof STRATEGIES)[number];

/** All that the user has entered. A link carries it. */
export interface Sheet {
  program: string;
  language: Language;
  /** An empty one means `main`. */
  goal: string;
  strategy: Strategy;
  /** The program's standard input. */
  input: string;
}

export type Request = Sheet & ({ task: "check" | "search" } | { task: "draw"; nodes: number });

export interface Diagnostic {
  severity: "error" | "warning";
  field: "program" | "goal";
  from: number;
  to: number;
  message: string;
  hints: string[];
  /** As `cvm` prints it, with the marked lines. */
  rendered: string;
}

/** The root is the first node of a tree, and every node comes before its children. */
export interface TreeNode {
  kind: "choice" | "value" | "failure" | "suspension" | "error" | "unfinished";
  /** What the branch comes to, and perhaps where. */
  label: [string] | [string, string];
  /** Those made since the parent. */
  bindings: string[];
  sides: [] | [number, number];
}

export interface Ending {
  kind: "end";
  outcome: "done" | "no-answer" | "refused" | "error" | "exit" | "limit" | "crash";
  message: string;
}

export type Event =
  | { kind: "diagnostics"; list: Diagnostic[] }
  | { kind: "progress"; steps: number }
  | { kind: "output"; stream: "stdout" | "stderr"; text: string }
  | { kind: "answer"; text: string; constraints: string[] }
  | { kind: "no-answer"; message: string }
  | { kind: "explanation"; paragraphs: string[] }
  | { kind: "tree"; nodes: TreeNode[] }
  | Ending;

/** A worker gets one job, and then the word to go on with it. It answers each order with a `Batch`. */
export type Order = { module: WebAssembly.Module; request: Request } | "advance";

export interface Batch {
  events: Event[];
  /** The time that the worker has spent on the order. */
  milliseconds: number;
}

export function crash(message: string): Ending {
  return { kind: "end", outcome: "crash", message };
}
