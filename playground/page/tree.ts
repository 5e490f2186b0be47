// The search tree as a picture.

import { clipped, counted, html, svg } from "./dom.ts";
import { lineIn, Panel, type Guide } from "./panel.ts";
import type { Event, Sheet, TreeNode } from "./protocol.ts";
import { layOut } from "./tree-layout.ts";

/** The branches that are followed at first. Each More doubles them, up to what a page can show with ease. */
const FIRST_NODES = 160;
const MOST_NODES = 2560;

/** In pixels. `character` suits the font size of `.tree` in the style sheet. */
const SIZE = { character: 7.3, line: 14, node: 22, edge: 22, gap: 8, margin: 16 };
const LONGEST_LABEL = 36;
const MOST_BINDINGS = 3;
/** A picture is shrunk to fit only while it stays legible. */
const SMALLEST_SCALE = 0.7;

const SIGNS: Partial<Record<TreeNode["kind"], string>> = { choice: "?", failure: "×", unfinished: "…" };

export class TreePanel extends Panel {
  #sheet: Sheet | undefined;
  #wanted = FIRST_NODES;
  #nodes: TreeNode[] = [];

  run(sheet: Sheet): void {
    this.clear();
    this.#sheet = sheet;
    this.#nodes = [];
    this.#draw(FIRST_NODES);
  }

  protected more(): void {
    this.#draw(this.#wanted * 2);
  }

  protected show(event: Event): void {
    if (event.kind === "tree") {
      this.#nodes = event.nodes;
      this.body.replaceChildren(html("div", { class: "canvas" }, picture(event.nodes, this.guide)));
      const root = this.body.querySelector(".node")?.getBoundingClientRect();
      const frame = this.body.getBoundingClientRect();
      this.body.scrollTop = 0;
      this.body.scrollLeft += root ? root.x + root.width / 2 - (frame.x + frame.width / 2) : 0;
    }
  }

  protected paused(): void {
    this.job?.advance();
  }

  protected done(): void {
    const isWhole = this.#nodes.every(({ kind }) => kind !== "unfinished");
    const canGrow = this.#nodes.length > this.#wanted && this.#wanted < MOST_NODES;
    this.enter(canGrow ? "waiting" : "over", isWhole ? "The whole tree" : "The top of the tree");
  }

  protected figures(): string[] {
    const count = (kind: TreeNode["kind"]) => this.#nodes.filter((node) => node.kind === kind).length;
    const kinds = (["choice", "value", "failure"] as const).filter((kind) => count(kind) > 0);
    return kinds.map((kind) => counted(count(kind), kind));
  }

  #draw(nodes: number): void {
    if (this.#sheet !== undefined) {
      this.#wanted = nodes;
      this.start({ ...this.#sheet, task: "draw", nodes });
      this.enter("working", "Drawing");
    }
  }
}

/** A node as it is drawn: the bindings that lead to it stand above its text. */
interface Figure {
  node: TreeNode;
  text: string;
  bindings: string[];
  width: number;
  sides: readonly number[];
}

function figureOf(node: TreeNode): Figure {
  const short = (text: string) => (text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text);
  const text = SIGNS[node.kind] ?? short(node.label[0]);
  const hidden = node.bindings.length > MOST_BINDINGS ? ["…"] : [];
  const bindings = [...node.bindings.slice(0, MOST_BINDINGS).map(short), ...hidden];
  const width = Math.max(boxWidth(text), ...bindings.map((binding) => (binding.length + 1) * SIZE.character));
  return { node, text, bindings, width, sides: node.sides };
}

function boxWidth(text: string): number {
  return SIZE.node + (text.length - 1) * SIZE.character;
}

function picture(nodes: TreeNode[], guide: Guide): SVGElement {
  const figures = nodes.map(figureOf);
  const places = layOut(figures, SIZE.gap);
  const placed = figures.map((figure, index) => ({ ...figure, x: 0, level: 0, ...places[index] }));

  // Each level has room for the most bindings that any of its nodes has.
  const lines: number[] = [];
  for (const { level, bindings } of placed) {
    lines[level] = Math.max(lines[level] ?? 0, bindings.length);
  }
  let bottom = -SIZE.edge;
  const tops = lines.map((count) => (bottom += SIZE.edge + count * SIZE.line + SIZE.node) - SIZE.node);
  const drawn = placed.map((figure) => ({ ...figure, y: tops[figure.level] ?? 0 }));

  const edges = drawn.flatMap(({ x, y, sides }) =>
    sides.flatMap((side) => drawn[side] ?? []).map((child) => {
      const [from, bend] = [y + SIZE.node, y + SIZE.node + SIZE.edge / 2];
      const to = child.y - child.bindings.length * SIZE.line;
      return `M${x} ${from}C${x} ${bend} ${child.x} ${bend} ${child.x} ${from + SIZE.edge}V${to}`;
    }),
  );
  const width = Math.max(...drawn.map(({ x, width }) => x + width / 2)) + 2 * SIZE.margin;
  const viewBox = `${-SIZE.margin} ${-SIZE.margin} ${width} ${bottom + 2 * SIZE.margin}`;
  const tree = svg("svg", { class: "tree", role: "img", "aria-label": "The search tree", viewBox });
  tree.style.maxWidth = `${width}px`;
  tree.style.minWidth = `${width * SMALLEST_SCALE}px`;
  tree.append(svg("path", { d: edges.join("") }), ...drawn.map((figure) => drawNode(figure, guide)));
  return tree;
}

function drawNode({ node, text, bindings, x, y }: Figure & { x: number; y: number }, guide: Guide): SVGElement {
  const width = boxWidth(text);
  const binding = (line: string, index: number) =>
    svg("text", { class: "binding", y: (index - bindings.length + 0.45) * SIZE.line }, line);
  const group = svg(
    "g",
    { class: `node ${node.kind}`, transform: `translate(${x} ${y})` },
    svg("title", {}, clipped([...node.bindings, node.label.join(" ")].join("\n"), 1000)),
    svg("rect", { x: -width / 2, width, height: SIZE.node, rx: SIZE.node / 2 }),
    svg("text", { y: SIZE.node / 2 }, text),
    ...bindings.map(binding),
  );
  const line = lineIn(node.label[1] ?? "");
  if (line !== undefined) {
    group.classList.add("placed");
    group.onclick = () => guide.toLine(line);
  }
  return group;
}
