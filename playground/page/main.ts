// Connects the fields, the menu, the panels and the address.

import type { Example } from "../scripts/examples.ts";
import { AnswersPanel } from "./answers.ts";
import { byId, html } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Job } from "./job.ts";
import { fromFragment, toFragment } from "./link.ts";
import type { Guide } from "./panel.ts";
import type { Language, Sheet, Strategy } from "./protocol.ts";
import { TreePanel } from "./tree.ts";

/** How long the typing must rest before the program is checked. */
const REST_MILLISECONDS = 300;
/** A program that has just been opened is checked later, since its first answer needs the processor. */
const OPENING_MILLISECONDS = 1000;
/** The page opens with this example and its last goal. */
const OPENING = "Roman";

const menu = byId("examples", HTMLSelectElement);
const language = byId("language", HTMLSelectElement);
const strategy = byId("strategy", HTMLSelectElement);
const input = byId("input", HTMLTextAreaElement);
const notice = byId("notice", HTMLElement);
const editors = {
  program: Editor.forProgram(byId("program", HTMLElement), { changed, run }),
  goal: Editor.forGoal(byId("goal", HTMLElement), { changed, run }),
};
const guide: Guide = {
  toDiagnostic: ({ field, from, to }) => editors[field].select(from, to),
  toLine: (line) => editors.program.selectLine(line),
};
const tabs = [
  { name: "answers", panel: new AnswersPanel(byId("answers", HTMLElement), guide) },
  { name: "tree", panel: new TreePanel(byId("tree", HTMLElement), guide) },
  { name: "stdin", panel: undefined },
];

let openTab = "answers";
let suggesting: Example | undefined;
let rest: number | undefined;
let checking: Job | undefined;

function currentSheet(): Sheet {
  return {
    program: editors.program.text,
    language: language.value as Language,
    goal: editors.goal.text,
    strategy: strategy.value as Strategy,
    input: input.value,
  };
}

/** Fills in the fields, and runs the goal. */
function open(sheet: Sheet): void {
  editors.program.text = sheet.program;
  editors.goal.text = sheet.goal;
  language.value = sheet.language;
  strategy.value = sheet.strategy;
  input.value = sheet.input;
  attendAfter(OPENING_MILLISECONDS);
  run();
}

/** An example keeps its goals for as long as it keeps its first line. */
function recogniseExample(): void {
  const { program } = currentSheet();
  const example = EXAMPLES.find(({ summary }) => program.split("\n", 1)[0]?.endsWith(summary));
  // The menu lets go of an example that has been changed, so that it can be chosen again.
  menu.value = example?.program === program ? example.name : "";
  if (example !== suggesting) {
    suggesting = example;
    byId("suggestions", HTMLElement).replaceChildren(...suggestions(example));
  }
}

function sheetOf({ program, language, goals }: Example, goal = goals[0]): Sheet {
  return { program, language, goal: goal?.goal ?? "", strategy: goal?.strategy ?? "dfs", input: "" };
}

function suggestions(example: Example | undefined): HTMLElement[] {
  const goals = example !== undefined && example.goals.length > 1 ? example.goals : [];
  return goals.map((suggested) => {
    const button = html("button", { title: suggested.remark || suggested.goal }, suggested.goal);
    button.onclick = () => {
      editors.goal.text = suggested.goal;
      strategy.value = suggested.strategy;
      run();
    };
    return button;
  });
}

function run(): void {
  for (const { panel } of tabs) {
    panel?.clear();
  }
  showTab(openTab === "stdin" ? "answers" : openTab);
}

/** A panel starts its work when it is first seen. */
function showTab(wanted: string): void {
  openTab = wanted;
  for (const { name, panel } of tabs) {
    byId(name, HTMLElement).hidden = name !== wanted;
    byId(`${name}-tab`, HTMLElement).ariaSelected = String(name === wanted);
    if (name === wanted && panel?.isEmpty) {
      panel.run(currentSheet());
    }
  }
}

function changed(): void {
  attendAfter(REST_MILLISECONDS);
}

/** Brings the marks and the address up to date, unless another change comes first. */
function attendAfter(milliseconds: number): void {
  recogniseExample();
  checking?.stop();
  clearTimeout(rest);
  rest = window.setTimeout(() => {
    check();
    void remember();
  }, milliseconds);
}

function check(): void {
  const sheet = currentSheet();
  checking = new Job({ ...sheet, task: "check" }, ({ events }) => {
    const list = events.flatMap((event) => (event.kind === "diagnostics" ? event.list : []));
    editors.program.mark(list.filter(({ field }) => field === "program"));
    editors.goal.mark(list.filter(({ field }) => field === "goal" && sheet.goal.trim() !== ""));
  });
}

/** Keeps the sheet in the address, so that reloading loses nothing. */
async function remember(): Promise<void> {
  history.replaceState(null, "", await toFragment(currentSheet()));
}

function tell(message: string): void {
  notice.textContent = message;
  notice.hidden = message === "";
}

async function openAddress(): Promise<void> {
  tell("");
  if (location.hash.length > 1) {
    try {
      open(await fromFragment(location.hash));
      return;
    } catch (error) {
      tell(`This link cannot be opened: ${(error as Error).message}. Here is an example instead.`);
    }
  }
  const example = EXAMPLES.find(({ name }) => name === OPENING);
  if (example !== undefined) {
    open(sheetOf(example, example.goals.at(-1)));
  }
}

/** Back leads to what the example replaces. */
async function openExample(example: Example): Promise<void> {
  await remember();
  history.pushState(null, "", await toFragment(sheetOf(example)));
  tell("");
  open(sheetOf(example));
}

async function share(button: HTMLElement): Promise<void> {
  await remember();
  try {
    await navigator.clipboard.writeText(location.href);
  } catch {
    tell("The browser keeps its clipboard closed. Copy the address of this page: it carries the program.");
    return;
  }
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy link"), 1500);
}

menu.append(...EXAMPLES.map(({ name, summary }) => html("option", { value: name, title: summary }, name)));
menu.onchange = () => {
  const example = EXAMPLES.find(({ name }) => name === menu.value);
  if (example !== undefined) {
    void openExample(example);
  }
};
for (const field of [language, strategy, input]) {
  field.oninput = changed;
}
for (const { name } of tabs) {
  byId(`${name}-tab`, HTMLElement).onclick = () => showTab(name);
}
byId("run", HTMLElement).onclick = run;
byId("share", HTMLElement).onclick = () => void share(byId("share", HTMLElement));
onhashchange = () => void openAddress();
void openAddress();
