// What `../scripts/build.ts` puts into the page's script.

declare const WORKER_SOURCE: string;
declare const EXAMPLES: import("../scripts/examples.ts").Example[];
