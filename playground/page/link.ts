// A sheet as the fragment of an address, which browsers never send to a server.
//
// People keep these links, so a field keeps its name and its meaning, and a new one needs a default.

import { pack, unpack } from "./bytes.ts";
import { LANGUAGES, STRATEGIES, type Sheet } from "./protocol.ts";

/** A short link could unpack to gigabytes. */
const LARGEST_PROGRAM_MEGABYTES = 4;

export async function toFragment(sheet: Sheet): Promise<string> {
  const { program, ...others } = sheet;
  const base64 = await pack(new Blob([program]));
  const packed = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  const given = Object.entries(others).filter(([, value]) => value !== "");
  // The program comes last, so that its checksum tells if the link has lost its end.
  return `#${new URLSearchParams([...given, ["program", packed]]).toString()}`;
}

/** Throws an error that says what is wrong with the link. */
export async function fromFragment(fragment: string): Promise<Sheet> {
  const fields = new URLSearchParams(fragment.slice(1));
  const oneOf = <T extends string>(name: string, known: readonly [T, ...T[]]): T => {
    const found = known.find((value) => value === (fields.get(name) ?? known[0]));
    if (found === undefined) {
      throw new Error(`its ${name} is none of ${known.join(", ")}`);
    }
    return found;
  };
  return {
    program: await programIn(fields.get("program") ?? ""),
    language: oneOf("language", LANGUAGES),
    goal: fields.get("goal") ?? "",
    strategy: oneOf("strategy", STRATEGIES),
    input: fields.get("input") ?? "",
  };
}

async function programIn(packed: string): Promise<string> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  let room = LARGEST_PROGRAM_MEGABYTES << 20;
  const write = (part: Uint8Array<ArrayBuffer>) => {
    room -= part.length;
    if (room < 0) {
      throw new RangeError();
    }
    parts.push(part);
  };
  try {
    await unpack(packed.replaceAll("-", "+").replaceAll("_", "/")).pipeTo(new WritableStream({ write }));
  } catch (cause) {
    const fault = room < 0 ? `larger than ${LARGEST_PROGRAM_MEGABYTES} MB` : "cut short or damaged";
    throw new Error(`its program is ${fault}`, { cause });
  }
  return new Blob(parts).text();
}
