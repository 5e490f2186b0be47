// The two fields of Curry text: the program and the goal.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import * as view from "@codemirror/view";

import { clipped } from "./dom.ts";
import type { Diagnostic } from "./protocol.ts";
import { curry } from "./syntax.ts";

export interface Listeners {
  changed: () => void;
  run: () => void;
}

export class Editor {
  readonly #view: view.EditorView;

  static forProgram(parent: Element, listeners: Listeners): Editor {
    return new Editor(parent, "Program", listeners, [
      lintGutter(),
      view.lineNumbers(),
      view.highlightActiveLine(),
      view.highlightActiveLineGutter(),
      // The layout rule counts so.
      EditorState.tabSize.of(8),
      view.keymap.of([indentWithTab, ...searchKeymap, ...lintKeymap]),
    ]);
  }

  static forGoal(parent: Element, listeners: Listeners): Editor {
    return new Editor(parent, "Goal", listeners, [
      view.placeholder("main"),
      runKey("Enter", listeners),
    ]);
  }

  private constructor(parent: Element, label: string, listeners: Listeners, own: Extension) {
    const extensions = [
      own,
      runKey("Mod-Enter", listeners),
      view.keymap.of([...defaultKeymap, ...historyKeymap]),
      curry,
      history(),
      bracketMatching(),
      view.highlightSpecialChars(),
      view.EditorView.lineWrapping,
      view.EditorView.contentAttributes.of({ "aria-label": label }),
      view.EditorView.updateListener.of((update) => {
        if (update.docChanged) {
          listeners.changed();
        }
      }),
    ];
    this.#view = new view.EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** It can be undone, like any other change. */
  set text(insert: string) {
    if (insert !== this.text) {
      const changes = { from: 0, to: this.#view.state.doc.length, insert };
      this.#view.dispatch({ changes, selection: { anchor: 0 } });
      this.#view.scrollDOM.scrollTo(0, 0);
      this.mark([]);
    }
  }

  mark(diagnostics: Diagnostic[]): void {
    const marks = diagnostics.map(({ severity, from, to, message, hints }) => ({
      severity,
      from: this.#bounded(from),
      to: this.#bounded(to),
      message: clipped([message, ...hints].join("\n")),
    }));
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  select(from: number, to: number): void {
    const selection = { anchor: this.#bounded(from), head: this.#bounded(to) };
    this.#view.dispatch({ selection, scrollIntoView: true });
    this.#view.focus();
  }

  selectLine(number: number): void {
    const { doc } = this.#view.state;
    const line = doc.line(Math.max(1, Math.min(number, doc.lines)));
    this.select(line.from, line.to);
  }

  /** The text may have become shorter since a position was reported. */
  #bounded(position: number): number {
    return Math.min(position, this.#view.state.doc.length);
  }
}

function runKey(key: string, listeners: Listeners): Extension {
  const run = () => {
    listeners.run();
    return true;
  };
  return view.keymap.of([{ key, run }]);
}
