// Places the nodes of a binary tree side by side, as closely as their widths allow.

export interface Shape {
  width: number;
  /** The indices of its children, which come after it. */
  sides: readonly number[];
}

/** How far a subtree reaches on each of its levels, counted from the middle of its root. */
type Outline = { left: number; right: number }[];

/** The middle of each node, with the picture's left edge at 0, and its level. */
export function layOut(shapes: Shape[], gap: number): { x: number; level: number }[] {
  const outlines: Outline[] = [];
  const spreads: number[] = [];
  for (const [index, { width, sides }] of [...shapes.entries()].reverse()) {
    const [first = [], second = []] = sides.map((side) => outlines[side]);
    const overlaps = first.map(({ right }, level) => right + gap - (second[level]?.left ?? Infinity));
    const spread = Math.max(0, ...overlaps) / 2;
    const below = Array.from({ length: Math.max(first.length, second.length) }, (_, level) => ({
      left: Math.min((first[level]?.left ?? Infinity) - spread, (second[level]?.left ?? Infinity) + spread),
      right: Math.max((first[level]?.right ?? -Infinity) - spread, (second[level]?.right ?? -Infinity) + spread),
    }));
    outlines[index] = [{ left: -width / 2, right: width / 2 }, ...below];
    spreads[index] = spread;
  }

  const places = [{ x: -Math.min(...(outlines[0] ?? []).map(({ left }) => left)), level: 0 }];
  for (const [index, { sides }] of shapes.entries()) {
    const { x = 0, level = 0 } = places[index] ?? {};
    const spread = spreads[index] ?? 0;
    for (const [turn, side] of sides.entries()) {
      places[side] = { x: turn === 0 ? x - spread : x + spread, level: level + 1 };
    }
  }
  return places;
}
