// The built page, served on loopback, in a headless Chromium.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, join } from "node:path";

import { chromium, type BrowserContextOptions, type Page } from "playwright-core";

import { toFragment } from "../page/link.ts";
import type { Sheet } from "../page/protocol.ts";
import { PAGE } from "../scripts/paths.ts";

const PATIENCE_MILLISECONDS = 120_000;

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const candidates = folders.flatMap((folder) => names.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  assert.ok(found, "these tests need chromium on PATH, or its path in CHROMIUM");
  return found;
}

export async function launch() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
  const content = readFileSync(PAGE);
  const server = createServer((_, response) => response.setHeader("Content-Type", "text/html").end(content));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;

  /** Whatever `use` does, the page must ask for nothing but itself, and must raise no error. */
  async function visit(url: string, use: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
    const context = await browser.newContext(options);
    context.setDefaultTimeout(PATIENCE_MILLISECONDS);
    const faults: string[] = [];
    context.on("request", (request) => {
      const isOwn = [address, url.split("#")[0]].includes(request.url()) || /^(data|blob):/.test(request.url());
      faults.push(...(isOwn ? [] : [`a request for ${request.url()}`]));
    });
    context.on("weberror", (error) => faults.push(String(error.error())));
    // This is also where the browser says what its content security policy has refused.
    context.on("console", (message) => faults.push(...(message.type() === "error" ? [message.text()] : [])));
    try {
      const page = await context.newPage();
      await page.goto(url);
      await use(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  }

  /** Visits the page by a link, which runs the goal. */
  async function open(sheet: Partial<Sheet>, use: (page: Page) => Promise<void>, options?: BrowserContextOptions) {
    const whole: Sheet = { program: "", language: "curry", goal: "", strategy: "dfs", input: "", ...sheet };
    await visit(address + (await toFragment(whole)), use, options);
  }

  async function close() {
    await browser.close();
    server.close();
  }

  return { address, visit, open, close };
}

/** Waits until the open panel's job has ended or paused, and gives its status. */
export async function settled(page: Page): Promise<string> {
  return page.locator('section:is([data-state="over"], [data-state="waiting"]):visible .status').innerText();
}

/** The answers, output and messages, once they have settled. */
export async function results(page: Page): Promise<string[]> {
  await settled(page);
  return page.locator("section:visible pre").allTextContents();
}

export async function press(page: Page, name: string): Promise<void> {
  await page.locator("button:visible").getByText(name, { exact: true }).click();
}

export async function enter(page: Page, field: "Program" | "Goal", text: string): Promise<void> {
  await page.getByRole("textbox", { name: field }).click();
  await page.keyboard.press("ControlOrMeta+A");
  await page.keyboard.insertText(text);
}

export async function ask(page: Page, goal: string): Promise<string[]> {
  await enter(page, "Goal", goal);
  await page.keyboard.press("Enter");
  return results(page);
}
