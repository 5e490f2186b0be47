// Runs one job away from the page. It works only when it is told to, so it can never flood the page.

import { Engine } from "./engine.ts";
import { crash, type Batch, type Event, type Order } from "./protocol.ts";

/** How long it works without news before it reports its progress. */
const QUIET_MILLISECONDS = 50;

let engine: Engine;

function follow(order: Order, started: number): Event[] {
  if (order !== "advance") {
    try {
      engine = new Engine(order.module, order.request);
    } catch (error) {
      return [crash(`the engine cannot start: ${String(error)}`)];
    }
  }
  for (;;) {
    const events = engine.advance();
    const hasNews = events.some((event) => event.kind !== "progress");
    if (hasNews || performance.now() - started > QUIET_MILLISECONDS) {
      return events;
    }
  }
}

onmessage = ({ data: order }: MessageEvent<Order>) => {
  const started = performance.now();
  const events = follow(order, started);
  postMessage({ events, milliseconds: performance.now() - started } satisfies Batch);
};
