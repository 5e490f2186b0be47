// The WebAssembly module at work on one job. `../src/boundary.rs` is the other side.

import { crash, type Event, type Request } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  start(length: number): void;
  advance(): void;
}

type Report = Event | { kind: "panic"; message: string };

export class Engine {
  readonly #module: WebAssembly.Module;
  readonly #request: Request;
  #optimisation: number;
  #instance: Exports;
  #events: Event[] = [];
  #hasReported = false;
  #panic: string | undefined;

  constructor(module: WebAssembly.Module, request: Request) {
    this.#module = module;
    this.#request = request;
    this.#optimisation = request.task === "check" ? 0 : 2;
    this.#instance = this.#newInstance();
  }

  /** Works up to the job's next pause. Do not call it again after an `end`. */
  advance(): Event[] {
    try {
      this.#instance.advance();
    } catch (error) {
      // A module cannot grow the browser's stack, as cvm does its own. The optimiser needs the most of it.
      if (isOverflow(error) && !this.#hasReported && this.#optimisation > 0) {
        this.#optimisation -= 1;
        this.#instance = this.#newInstance();
        return this.advance();
      }
      this.#events.push(crash(this.#causeOf(error)));
    }
    return this.#events.splice(0);
  }

  #newInstance(): Exports {
    const json = encode({ ...this.#request, optimisation: this.#optimisation });
    const bytes = (address: number, length: number) => new Uint8Array(instance.memory.buffer, address, length);
    const page = {
      read_request: (address: number) => bytes(address, json.length).set(json),
      take_event: (address: number, length: number) => {
        this.#take(JSON.parse(new TextDecoder().decode(bytes(address, length))) as Report);
      },
    };
    const instance = new WebAssembly.Instance(this.#module, { page }).exports as unknown as Exports;
    instance.start(json.length);
    return instance;
  }

  #take(report: Report): void {
    this.#hasReported = true;
    if (report.kind === "panic") {
      this.#panic = report.message;
    } else {
      this.#events.push(report);
    }
  }

  #causeOf(error: unknown): string {
    if (this.#panic !== undefined) {
      return `internal error of cvm: ${this.#panic}`;
    }
    if (isOverflow(error)) {
      return "the program is nested too deeply for the browser's stack; an installed cvm grows its own";
    }
    // Without a panic, Rust aborts only when it is refused memory.
    const isAbort = /unreachable/i.test(String(error));
    return isAbort ? "the playground has run out of memory" : `internal error of cvm: ${String(error)}`;
  }
}

/** JSON would escape half of a surrogate pair, which Rust's strings cannot hold. */
function encode(request: object): Uint8Array {
  const wellFormed = (_: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);
  return new TextEncoder().encode(JSON.stringify(request, wellFormed));
}

/** Each browser has its own words for it. */
function isOverflow(error: unknown): boolean {
  return /call stack|too much recursion/i.test(String(error));
}
