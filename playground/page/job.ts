// A job in a worker of its own. Ending the worker stops anything and frees everything, even after a crash.

import { unpack } from "./bytes.ts";
import { byId } from "./dom.ts";
import { crash, type Batch, type Order, type Request } from "./protocol.ts";

const script = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));
const compiled = compileModule();

/** The module stands at the end of the page, compressed and in base64. */
async function compileModule(): Promise<WebAssembly.Module> {
  if (document.readyState === "loading") {
    await new Promise((resolve) => {
      addEventListener("DOMContentLoaded", resolve);
    });
  }
  const bytes = unpack(byId("engine", HTMLScriptElement).text);
  return WebAssembly.compile(await new Response(bytes).arrayBuffer());
}

export class Job {
  readonly #listener: (batch: Batch) => void;
  #worker: Worker | undefined;
  #isOver = false;

  /** `listener` gets the first batch, and one more for each `advance`. */
  constructor(request: Request, listener: (batch: Batch) => void) {
    this.#listener = listener;
    this.#start(request).catch((error: unknown) => this.#fail(String(error)));
  }

  advance(): void {
    this.#worker?.postMessage("advance" satisfies Order);
  }

  /** The listener hears nothing after this. */
  stop(): void {
    this.#isOver = true;
    this.#worker?.terminate();
  }

  async #start(request: Request): Promise<void> {
    const worker = new Worker(script);
    this.#worker = worker;
    worker.onmessage = ({ data }: MessageEvent<Batch>) => this.#deliver(data);
    worker.onerror = (event) => this.#fail(event.message || "its worker has failed");
    worker.onmessageerror = () => this.#fail("its worker has sent what cannot be read");
    worker.postMessage({ module: await compiled, request } satisfies Order);
  }

  #fail(cause: string): void {
    this.#deliver({ events: [crash(`the engine cannot run: ${cause}`)], milliseconds: 0 });
  }

  #deliver(batch: Batch): void {
    if (this.#isOver) {
      return;
    }
    if (batch.events.some((event) => event.kind === "end")) {
      this.stop();
    }
    this.#listener(batch);
  }
}
