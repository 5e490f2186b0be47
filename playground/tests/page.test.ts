// The page, as its visitors use it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import type { Page } from "playwright-core";

import { examples } from "../scripts/examples.ts";
import { PAGE } from "../scripts/paths.ts";
import { ask, enter, launch, press, results, settled } from "./browser.ts";

const { address, visit, open, close } = await launch();
after(close);

const OPENING = ["{letter='I'} 14", "{letter='L'} 45", "{letter='C'} 95", "{letter='X'} 25"].sort();

async function choose(page: Page, name: string): Promise<void> {
  const firstLine = examples().find((example) => example.name === name)?.program.split("\n")[0];
  await page.getByLabel("Examples").selectOption(name);
  await page.locator("#program .cm-line").getByText(firstLine ?? "", { exact: true }).waitFor();
}

test("the page has at most 3 MB when it is compressed", () => {
  assert.ok(gzipSync(readFileSync(PAGE)).length <= 3_000_000);
});

test("it answers as it opens, from a server and from a disk", async () => {
  for (const url of [address, pathToFileURL(PAGE).href]) {
    await visit(url, async (page) => assert.deepEqual((await results(page)).sort(), OPENING));
  }
});

test("it solves a puzzle, with the network gone", () =>
  visit(address, async (page) => {
    await page.context().setOffline(true);
    await choose(page, "Sudoku");
    assert.match((await results(page)).join(), /^812753649\n943682175\n(\d{9}\n){6}796318452\n$/);
    await choose(page, "Queens");
    assert.match((await results(page)).join(), /one of 92 solutions/);
    await press(page, "queens 4");
    assert.deepEqual(await results(page), ["[3,1,4,2]", "[2,4,1,3]"]);
  }));

test("every example in the menu runs", () =>
  visit(address, async (page) => {
    assert.ok(examples().length > 10);
    for (const { name } of examples()) {
      await choose(page, name);
      assert.match(await settled(page), /^Done/, name);
      assert.notDeepEqual(await results(page), [], name);
    }
  }));

test("answers come a portion at a time", () =>
  open({ program: "from n = n ? from (n + 1)", goal: "from 1" }, async (page) => {
    const numbers = (length: number) => Array.from({ length }, (_, index) => String(index + 1));
    assert.deepEqual(await results(page), numbers(20));
    await press(page, "More");
    assert.deepEqual(await results(page), numbers(40));
  }));

test("an endless search shows what it has found, leaves the page alive, and stops", () =>
  open({ program: "loop :: Int -> Int\nloop n = loop (1 - n)", goal: "1 ? loop 0 ? 2" }, async (page) => {
    await page.getByText(/Running · 1 answer · [\d,]{9,} steps/).waitFor();
    await enter(page, "Goal", "loop 0 ? 3");
    await press(page, "Stop");
    assert.match(await settled(page), /^Stopped · 1 answer/);

    await page.getByLabel("Strategy").selectOption("fair");
    await press(page, "Run");
    assert.equal(await page.locator(".answer").innerText(), "3");
    assert.deepEqual(await ask(page, "6 * 7"), ["42"]);
  }));

test("endless output pauses, and a huge answer is cut", () =>
  open({ goal: "mapM_ print [1 ..]" }, async (page) => {
    const first = (await results(page)).join("");
    assert.match(first, /^1\n2\n3\n/);
    await press(page, "More");
    assert.ok((await results(page)).join("").length > first.length);
    assert.match((await ask(page, "[1 .. 200000]")).join(), /^\[1,2,[\d,]+ … and 1,268,896 more characters$/);
  }));

test("a program reads its input, and writes both streams", () =>
  open({ program: "import System.IO", goal: 'getLine >>= putStrLn . reverse >> hPutStr stderr "λ"' }, async (page) => {
    await press(page, "Input");
    await page.getByLabel("Standard input").fill("äbc\n");
    await press(page, "Run");
    assert.deepEqual(await results(page), ["cbä\nλ"]);
    assert.equal(await page.locator(".stderr").innerText(), "λ");
    assert.deepEqual(await ask(page, "hWaitForInput stdin 100"), ["True"]);
    assert.match((await ask(page, 'readFile "Main.curry"')).join(), /does not allow this program to read files/);
  }));

test("constraints that are left over are shown", () =>
  open({ program: "import CLPFD", goal: "domain [x] 1 3 where x free" }, async (page) => {
    assert.match((await results(page)).join(), /provided that x in 1\.\.3/);
  }));

test("errors are marked in place as one types", () =>
  open({ goal: "1" }, async (page) => {
    await enter(page, "Program", 'face = ("😀é", lenght "")');
    assert.equal(await page.locator("#program .cm-lintRange-error").innerText(), "lenght");
    await press(page, "Run");
    assert.match((await results(page)).join(), /^Main.curry:1:\d+: error: .*`lenght`/);
    await page.locator(".place").click();
    assert.equal(await page.evaluate("getSelection().toString()"), "lenght");

    await page.keyboard.insertText("length");
    await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
    await enter(page, "Goal", "snd fase");
    assert.equal(await page.locator("#goal .cm-lintRange-error").innerText(), "fase");
  }));

test("a missing answer is explained", () =>
  open({ program: "\nfirst (x : _) = x", goal: 'first ""' }, async (page) => {
    const [verdict, reason] = await results(page);
    assert.match(verdict, /^no answer/);
    assert.match(reason, /^Main.curry:2: `first (""|\[\])` matches no rule/);
    await page.locator(".explanation .place").click();
    assert.equal(await page.evaluate("getSelection().toString()"), "first (x : _) = x");
  }));

test("the search tree is drawn, with no node over another", () =>
  open({ program: "bits = [] ? (0 ? 1) : bits", goal: "xs ++ ys =:= [1] where xs, ys free" }, async (page) => {
    await press(page, "Search tree");
    assert.match(await settled(page), /^The whole tree · 2 choices · 2 values · 1 failure/);
    assert.ok((await page.locator(".binding").allTextContents()).includes("ys=[1]"));

    await ask(page, "bits");
    const before = await page.locator(".node").count();
    await press(page, "More");
    assert.match(await settled(page), /^The top of the tree/);
    const boxes = await page.$$eval(".node", (nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON()));
    assert.ok(boxes.length > before);
    const overlap = (a: DOMRect, b: DOMRect) =>
      a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    assert.ok(!boxes.some((a) => boxes.some((b) => overlap(a, b))));

    assert.match((await ask(page, "print 1")).join(), /I\/O action, which cannot be drawn/);
  }));

test("text is never markup", () => {
  const tag = "<img src=x onerror=alert(1)>";
  return open({ program: `tag = "${tag}"\nempty [] = 0 -- </script>${tag}`, goal: "tag" }, async (page) => {
    const expectText = async (place: string) => {
      await page.locator(place).filter({ hasText: tag }).first().waitFor();
      assert.equal(await page.locator("img[src=x]").count(), 0);
    };
    await expectText("#program");
    await expectText(".answer");
    const places = { "putStr tag": ".output", "error tag": ".error", "empty tag": ".explanation" };
    for (const [goal, place] of Object.entries({ ...places, [`not "${tag}"`]: ".listing" })) {
      await ask(page, goal);
      await expectText(place);
    }
    await press(page, "Search tree");
    await ask(page, "x =:= tag &> x ? error tag where x free");
    await expectText(".tree .value");
    await expectText(".tree .error");
  });
});

test("a link carries the program, the goal and the strategy", async () => {
  const program = 'deep = deep ? "λ & #%+ 😀"';
  let link = "";
  const copy = async (page: Page) => {
    await enter(page, "Program", program);
    await enter(page, "Goal", "length deep + 1");
    await page.getByLabel("Strategy").selectOption("bfs");
    await press(page, "Copy link");
    await page.getByText("Copied").waitFor();
    link = await page.evaluate("navigator.clipboard.readText()");
  };
  await visit(address, copy, { permissions: ["clipboard-read", "clipboard-write"] });
  await visit(link, async (page) => {
    assert.equal((await results(page))[0], "10");
    assert.equal(await page.getByLabel("Program").innerText(), program);

    await choose(page, "Jugs");
    await page.goBack();
    await page.getByText("length deep + 1").waitFor();
    assert.equal(await page.getByLabel("Program").innerText(), program);
  });
  await visit(link.slice(0, -3), async (page) => {
    assert.match(await page.getByRole("alert").innerText(), /cut short or damaged/);
    assert.deepEqual((await results(page)).sort(), OPENING);
  });
});

test("a link in the first format opens", () =>
  visit(`${address}#language=curry&goal=coin+%2B+1&strategy=dfs&program=eJxLzs_MU7BVMFCwVzAEABd2Awc`, async (page) => {
    assert.deepEqual(await results(page), ["1", "2"]);
  }));

test("a program that is too deep to optimise still runs", () => {
  const chain = Array.from({ length: 3000 }, (_, index) => `f${index} x = f${index + 1} (not x)\n`);
  return open({ program: `${chain.join("")}f3000 x = x`, goal: "f0 True" }, async (page) => {
    assert.deepEqual(await results(page), ["True"]);
  });
});

test("the page works on when the memory or the stack has run out", () =>
  open({ goal: "length (show (2 ^ (2 ^ 34)))" }, async (page) => {
    assert.match((await results(page)).join(), /needs more than the playground's 512 MB/);
    // One number in the heap, and 40,000 copies of it in the answer.
    assert.match((await ask(page, "replicate 40000 (2 ^ 300000)")).join(), /has run out of memory/);
    const deep = `${"(".repeat(50_000)}1${")".repeat(50_000)}`;
    assert.match((await ask(page, deep)).join(), /nested too deeply for the browser's stack/);
    assert.deepEqual(await ask(page, "1 + 1"), ["2"]);
  }));

test("on a narrow screen nothing reaches beyond the edge", () =>
  visit(
    address,
    async (page) => {
      await settled(page);
      assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 340);
    },
    { viewport: { width: 340, height: 700 } },
  ));
