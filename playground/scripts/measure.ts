// Prints the size of the built page, and the time from the start of loading to the first answer.

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { launch } from "../tests/browser.ts";
import { PAGE } from "./paths.ts";

const VISITS = 11;
const NOTE_THE_FIRST_ANSWER = `new MutationObserver(() => {
  if (document.querySelector(".answer")) window.answered ??= performance.now();
}).observe(document, { childList: true, subtree: true })`;

const page = readFileSync(PAGE);
console.log(`${page.length} bytes, ${gzipSync(page).length} with gzip`);

const { address, visit, close } = await launch();
const times: number[] = [];
while (times.length < VISITS) {
  // Each visit has a new profile, with empty caches.
  await visit("about:blank", async (tab) => {
    await tab.addInitScript(NOTE_THE_FIRST_ANSWER);
    // The browser is still busy with its new window.
    await tab.waitForTimeout(1000);
    await tab.goto(address);
    await tab.locator(".answer").first().waitFor();
    times.push(Math.round(await tab.evaluate<number>("window.answered")));
  });
}
await close();
console.log(`milliseconds to the first answer: ${times.sort((first, second) => first - second).join(" ")}`);
