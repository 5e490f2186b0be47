// Colours Curry's tokens in the editor.

import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const KEYWORDS = new Set(
  `case class data default deriving do else external fcase free hiding if import in infix infixl infixr instance let
   module newtype of qualified then type where`.split(/\s+/),
);
const NAME = /^[\p{L}_][\p{L}\p{N}_']*/u;
const OPERATOR = /^[~!@#$%^&*+\-=<>?./|\\:]+/;
const NUMBER = /^(0[xX][\da-fA-F]+|0[oO][0-7]+|0[bB][01]+|\d+(\.\d+)?([eE][-+]?\d+)?)/;
const LITERAL = /^("(\\.|[^"\\])*"?|'(\\.[^']*|[^'\\])')/u;

interface State {
  /** Block comments nest. */
  openComments: number;
}

function token(stream: StringStream, state: State): string | null {
  if (state.openComments > 0 || stream.match("{-", false)) {
    return blockComment(stream, state);
  }
  if (stream.match(OPERATOR)) {
    if (!/^--+$/.test(stream.current())) {
      return "operator";
    }
    stream.skipToEnd();
    return "comment";
  }
  if (stream.match(NAME)) {
    const name = stream.current();
    return KEYWORDS.has(name) ? "keyword" : /^\p{Lu}/u.test(name) ? "typeName" : null;
  }
  if (stream.match(NUMBER)) {
    return "number";
  }
  if (stream.match(LITERAL)) {
    return "string";
  }
  stream.next();
  return null;
}

function blockComment(stream: StringStream, state: State): string {
  do {
    if (stream.match("{-")) {
      state.openComments += 1;
    } else if (stream.match("-}")) {
      state.openComments -= 1;
    } else {
      stream.next();
    }
  } while (state.openComments > 0 && !stream.eol());
  return "comment";
}

const language = StreamLanguage.define<State>({
  token,
  startState: () => ({ openComments: 0 }),
  languageData: { commentTokens: { line: "--" } },
});

const colours = HighlightStyle.define([
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.typeName, color: "var(--type)" },
  { tag: tags.operator, color: "var(--operator)" },
  { tag: [tags.number, tags.string], color: "var(--literal)" },
  { tag: tags.comment, color: "var(--faint)" },
]);

export const curry = [language, syntaxHighlighting(colours)];
