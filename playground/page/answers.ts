// The answers of a goal and what its program writes, a portion at a time.

import { clipped, counted, html } from "./dom.ts";
import { Panel } from "./panel.ts";
import type { Event, Sheet } from "./protocol.ts";

/** What Run and each More ask for. */
const PORTION = { answers: 20, characters: 20_000 };
const SHOWN_CONSTRAINTS = 30;

export class AnswersPanel extends Panel {
  #answers = 0;
  #steps = 0;
  #left = { ...PORTION };
  #isExplaining = false;

  run(sheet: Sheet): void {
    this.clear();
    this.#answers = 0;
    this.#steps = 0;
    this.#left = { ...PORTION };
    this.#isExplaining = false;
    this.start({ ...sheet, task: "search" });
    this.enter("working", "Compiling");
  }

  protected more(): void {
    this.#left = { ...PORTION };
    this.body.scrollTop = this.body.scrollHeight;
    this.paused();
  }

  protected show(event: Event): void {
    if (event.kind === "progress") {
      this.#steps = event.steps;
    } else if (event.kind === "answer") {
      this.#showAnswer(event.text, event.constraints);
    } else if (event.kind === "output") {
      this.#showOutput(event.stream, event.text);
    } else if (event.kind === "no-answer") {
      this.#isExplaining = true;
      this.note("verdict", event.message);
    } else if (event.kind === "explanation") {
      for (const paragraph of event.paragraphs) {
        this.note("explanation", paragraph);
      }
    }
  }

  protected paused(): void {
    if (this.#isExplaining || (this.#left.answers > 0 && this.#left.characters > 0)) {
      this.job?.advance();
      this.enter("working", this.#isExplaining ? "Looking for the reason" : "Running");
    } else {
      this.enter("waiting", "Paused");
    }
  }

  protected done(): void {
    this.enter("over", "Done");
  }

  protected figures(): string[] {
    const time = Math.ceil(this.milliseconds);
    return [
      ...(this.#answers > 0 ? [counted(this.#answers, "answer")] : []),
      ...(this.#steps > 0 ? [counted(this.#steps, "step")] : []),
      ...(time > 0 ? [time < 1000 ? `${time} ms` : `${(time / 1000).toFixed(1)} s`] : []),
    ];
  }

  #showAnswer(text: string, constraints: string[]): void {
    this.#answers += 1;
    this.#left.answers -= 1;
    this.#left.characters -= text.length;
    const answer = html("div", { class: "answer", "data-number": this.#answers }, html("pre", {}, clipped(text)));
    if (constraints.length > 0) {
      const others = constraints.length - SHOWN_CONSTRAINTS;
      const shown = constraints.slice(0, SHOWN_CONSTRAINTS).join(", ") + (others > 0 ? `, and ${others} more` : "");
      answer.append(html("pre", { class: "constraints" }, clipped(`provided that ${shown}`)));
    }
    this.#following(() => this.body.append(answer));
  }

  #showOutput(stream: string, text: string): void {
    this.#left.characters -= text.length;
    const last = this.body.lastElementChild;
    this.#following(() => {
      const block = last?.matches(".output") ? last : this.body.appendChild(html("pre", { class: "output" }));
      block.append(html("span", { class: stream }, text));
    });
  }

  /** Keeps the end in view, unless the reader has left it. */
  #following(add: () => void): void {
    const { scrollTop, clientHeight, scrollHeight } = this.body;
    add();
    if (scrollTop + clientHeight > scrollHeight - 4) {
      this.body.scrollTop = this.body.scrollHeight;
    }
  }
}
