// Finds and makes elements. Strings always become text nodes, never markup.

type Attributes = Record<string, string | number>;
type Child = Node | string;

export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  return within(document, `#${id}`, kind);
}

export function within<T extends Element>(parent: ParentNode, selector: string, kind: new () => T): T {
  const found = parent.querySelector(selector);
  if (!(found instanceof kind)) {
    throw new Error(`the page lacks ${selector}`);
  }
  return found;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes,
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag: keyof SVGElementTagNameMap, attributes: Attributes, ...children: Child[]): SVGElement {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/** As in "1 answer" and "1,200 steps". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Laying out megabytes of text would freeze the page. */
export function clipped(text: string, longest = 20_000): string {
  const rest = text.length - longest;
  return rest > 0 ? `${text.slice(0, longest)} … and ${counted(rest, "more character")}` : text;
}
