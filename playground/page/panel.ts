// What the answers and the tree have in common: a job, a place for its results, and a line with More and Stop.

import { clipped, counted, html, within } from "./dom.ts";
import { Job } from "./job.ts";
import type { Batch, Diagnostic, Ending, Event, Request, Sheet } from "./protocol.ts";

/** Leads from a message to the place in the editors that it is about. */
export interface Guide {
  toDiagnostic(diagnostic: Diagnostic): void;
  toLine(line: number): void;
}

/** `empty` has not run since the last Run, and `waiting` can go on with More. */
type State = "empty" | "working" | "waiting" | "over";

/** How the engine names a line of the program. */
const PLACE = /(Main\.(?:curry|plural):\d+)/;
/** The place and the cause of an error, the marked lines, which must not wrap, and the hints. */
const ERROR = /^(\S*)([^\n]*\n?)(.*?\n?)( *hint: .*)?$/s;

const VERDICTS: Partial<Record<Ending["outcome"], string>> = {
  "no-answer": "No answer",
  refused: "Not compiled",
  error: "Ended by an error",
  exit: "Ended",
  limit: "Out of memory",
  crash: "Could not finish",
};

/** The line of the program that `text` names, if it does. */
export function lineIn(text: string): number | undefined {
  const place = PLACE.exec(text)?.[0];
  return place === undefined ? undefined : Number(place.split(":")[1]);
}

export abstract class Panel {
  protected readonly body: HTMLElement;
  protected readonly guide: Guide;
  protected job: Job | undefined;
  protected milliseconds = 0;
  readonly #root: HTMLElement;
  readonly #status: HTMLElement;
  readonly #more: HTMLButtonElement;
  readonly #stop: HTMLButtonElement;
  #state: State = "empty";
  #errors = 0;

  constructor(root: HTMLElement, guide: Guide) {
    this.#root = root;
    this.guide = guide;
    this.body = within(root, ".body", HTMLElement);
    this.#status = within(root, ".status", HTMLElement);
    this.#more = within(root, ".more", HTMLButtonElement);
    this.#stop = within(root, ".stop", HTMLButtonElement);
    this.#more.onclick = () => this.more();
    this.#stop.onclick = () => {
      this.job?.stop();
      this.enter("over", "Stopped");
    };
  }

  get isEmpty(): boolean {
    return this.#state === "empty";
  }

  abstract run(sheet: Sheet): void;

  clear(): void {
    this.job?.stop();
    this.body.replaceChildren();
    this.enter("empty", "");
  }

  protected abstract more(): void;

  /** Shows an event that not every job has. */
  protected abstract show(event: Event): void;

  /** The job has paused, and has not ended. */
  protected abstract paused(): void;

  /** The job has ended well. */
  protected abstract done(): void;

  /** What follows the first words of the status. */
  protected abstract figures(): string[];

  protected start(request: Request): void {
    this.job?.stop();
    this.milliseconds = 0;
    this.job = new Job(request, (batch) => this.#take(batch));
  }

  protected enter(state: State, words: string): void {
    this.#state = state;
    this.#root.dataset.state = state;
    // Screen readers wait until the status has settled.
    this.#status.ariaBusy = String(state === "working");
    this.#status.textContent = state === "empty" ? "" : [words, ...this.figures()].join(" · ");
    this.#more.disabled = state !== "waiting";
    this.#stop.disabled = state !== "working";
  }

  /** A message, in which the places in the program are links. */
  protected note(kind: string, text: string): void {
    const linked = (part: string, index: number) => {
      const line = index % 2 === 1 ? lineIn(part) : undefined;
      return line === undefined ? part : link(part, () => this.guide.toLine(line));
    };
    this.body.append(html("pre", { class: `note ${kind}` }, ...clipped(text).split(PLACE).map(linked)));
  }

  #take({ events, milliseconds }: Batch): void {
    this.milliseconds += milliseconds;
    for (const event of events) {
      if (event.kind === "end") {
        this.#end(event);
        return;
      } else if (event.kind === "diagnostics") {
        this.#showErrors(event.list.filter(({ severity }) => severity === "error"));
      } else {
        this.show(event);
      }
    }
    this.paused();
  }

  #showErrors(errors: Diagnostic[]): void {
    this.#errors = errors.length;
    for (const error of errors) {
      const [, place = "", cause = "", listing = "", hints = ""] = ERROR.exec(clipped(error.rendered, 4000)) ?? [];
      const toError = link(place, () => this.guide.toDiagnostic(error));
      const lines = html("span", { class: "listing" }, listing);
      this.body.append(html("pre", { class: "note error" }, toError, cause, lines, hints));
    }
  }

  #end({ outcome, message }: Ending): void {
    if (message !== "") {
      this.note("error", message);
    }
    const verdict = VERDICTS[outcome];
    if (verdict === undefined) {
      this.done();
    } else {
      this.enter("over", outcome === "refused" ? `${verdict}: ${counted(this.#errors, "error")}` : verdict);
    }
  }
}

function link(text: string, follow: () => void): HTMLElement {
  const button = html("button", { class: "place" }, text);
  button.onclick = follow;
  return button;
}
