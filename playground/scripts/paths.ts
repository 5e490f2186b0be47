// Where the build leaves its results.

import { join } from "node:path";

export const TARGET = "wasm32-unknown-unknown";
export const ROOT = join(import.meta.dirname, "..");
export const MODULE = join(ROOT, "target", TARGET, "release/cvm_playground.wasm");
export const PAGE = join(ROOT, "dist/index.html");
