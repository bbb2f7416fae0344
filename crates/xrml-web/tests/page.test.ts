// The page as people use it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import type { Page } from "playwright-core";
import { ask, choose, FIXTURES, IS_FIREFOX, idle, openPage, PROBE, PROJECT, saved, scratch } from "./browser.ts";

const SHOTS = join(PROJECT, "target/page", IS_FIREFOX ? "firefox" : "");

async function openExample(page: Page): Promise<void> {
  await page.click("#example");
  await page.locator(".files .name").first().waitFor();
}

async function tabTo(page: Page, selector: string, key = "Tab"): Promise<void> {
  for (let presses = 0; presses < 60; presses++) {
    await page.keyboard.press(key);
    if (await page.evaluate((wanted) => document.activeElement?.matches(wanted), selector)) return;
  }
  assert.fail(`Tab never reaches ${selector}`);
}

test("the example can be used by keyboard alone", async (t) => {
  const page = await openPage(t);
  await tabTo(page, "#example");
  await page.keyboard.press("Enter");
  await page.getByText("1 invalid").waitFor();
  await tabTo(page, ".files summary");
  await page.keyboard.press("Enter");
  await page.getByText("error (signature-changed)").waitFor();
  await page.getByText("(unverified)").first().waitFor();
  await tabTo(page, "#tab-files", "Shift+Tab");
  await page.keyboard.press("ArrowRight");
  await page.locator(".verdict").getByText("yes").waitFor();
  await tabTo(page, "#signers input[value=Label]", "Shift+Tab");
  await page.keyboard.press("Space");
  await page.locator(".verdict").getByText("no", { exact: true }).waitFor();
  await page.keyboard.press("Space");
  await page.locator(".pick").first().waitFor();
  await tabTo(page, ".conclusions li:nth-child(2) .pick");
  const picked = await page.evaluate(() => document.activeElement?.textContent);
  await page.keyboard.press("Enter");
  await idle(page);
  assert.equal(await page.textContent(".verdict code"), picked);
});

for (const [colorScheme, width] of [
  ["light", 1200],
  ["dark", 1200],
  ["light", 360],
  ["dark", 360],
] as const) {
  // Firefox cannot be told which scheme to prefer.
  const skip = IS_FIREFOX && colorScheme === "dark";
  test(`each view is accessible, and fits, in ${colorScheme} at ${width} pixels`, { skip }, async (t) => {
    const page = await openPage(t, { colorScheme, viewport: { width, height: 760 } });
    await page.evaluate(axe.source);
    const check = async (view: string): Promise<void> => {
      await idle(page);
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run()");
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${view}: ${id} ${nodes[0]?.html}`),
        [],
      );
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, view);
      await page.screenshot({
        path: join(SHOTS, `${view}-${colorScheme}-${width}.png`),
        fullPage: true,
      });
    };
    await check("start");
    await openExample(page);
    await check("files");
    await page.locator(".files summary").first().click();
    await page.locator(".converted").waitFor();
    await check("file");
    await page.click("#tab-ask");
    await check("yes");
    await ask(page, "Perm(Eve, play, album)");
    await check("no");
    await page.click("#tab-picture");
    await page.waitForFunction(() => document.querySelector("img")?.naturalWidth);
    await check("picture");
    const isCut = (): Promise<boolean> => page.$eval(".picture", (frame) => frame.scrollWidth > frame.clientWidth);
    assert.ok(await page.$eval("img", (image) => image.width > 0.8 * image.naturalWidth), "its text can be read");
    if (await isCut()) await page.getByRole("button", { name: "Fit to the page" }).click();
    assert.equal(await isCut(), false);
    await ask(page, "Perm(Bob, print, score)");
    await check("conditional");
    await page.click("#clear");
    for (const folder of ["published", "editions"]) await choose(page, "folder", join(FIXTURES, folder));
    await page.locator("#signers input").first().dispatchEvent("click");
    await page.getByText("2 trusted").waitFor();
    await page.getByRole("button", { name: "SuiteVolume" }).click();
    await check("leads");
  });
}

test("neither the page nor its worker can reach a server", async (t) => {
  let visits = 0;
  const server = createServer((_, response) => response.end(String(++visits)));
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close());
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${PROBE}`;
  const page = await openPage(t);
  await openExample(page);
  const fetched = `fetch("${address}", { mode: "no-cors" }).then(() => "reached", () => "refused")`;
  assert.equal(await page.evaluate(fetched), "refused");
  // Firefox lets no test into a worker.
  if (!IS_FIREFOX) assert.equal(await page.workers()[0]?.evaluate(fetched), "refused");
  await page.evaluate(
    `new Promise((onerror) => Object.assign(new Image(), { onerror, onload: onerror, src: "${address}" }))`,
  );
  assert.equal(visits, 0);
  assert.equal(await (await fetch(address)).text(), "1", "the server does count visits");
});

test("text from a licence stays text", async (t) => {
  const page = await openPage(t);
  const markup = "</script></text><b id=planted>x</b><img src=x>";
  const file = join(scratch(t), "<i id=planted>.xrn");
  writeFileSync(
    file,
    `license ("${markup}", Perm("${markup}", play, song)); license ("microsoft:office-products", P(A));`,
  );
  await choose(page, "files", file);
  await page.locator(".converted").getByText(markup).waitFor();
  assert.equal(await page.locator("#signers input").count(), 1, "a name that would be taken for a key is not offered");
  await page.locator("#signers input").check();
  await ask(page, `Perm("${markup}", play, song)`);
  await page.getByRole("button", { name: "Draw it" }).click();
  await page.waitForFunction(() => document.querySelector("img")?.naturalWidth);
  assert.ok((await page.textContent("#reasons"))?.includes(markup));
  await ask(page, markup);
  await page.getByText("error (syntax)").waitFor();
  await page.getByText("A question looks like").waitFor();
  assert.equal(await page.locator("#planted, img").count(), 0);
});

// Only Chromium can be told of a drop.
test("a folder or files can be dropped, and add up", { skip: IS_FIREFOX }, async (t) => {
  const page = await openPage(t);
  const tools = await page.context().newCDPSession(page);
  const drop = async (...names: string[]): Promise<void> => {
    const data = { items: [], dragOperationsMask: 1, files: names.map((name) => join(FIXTURES, name)) };
    for (const type of ["dragEnter", "dragOver", "dragOver", "drop"] as const) {
      await tools.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
    }
  };
  await drop("published", "store");
  await page.getByText("Drop a folder on its own").waitFor();
  await drop("published");
  await page.getByText("2 valid").waitFor();
  await drop("store/eve.xrn", "store/club.xml");
  await page.getByText("4 valid").waitFor();
  assert.ok((await page.locator(".files .name").allTextContents()).includes("published/Notes.application"));
  await page.click("#clear");
});

test("a double click opens the example", async (t) => {
  const page = await openPage(t);
  await page.dblclick("#example");
  await page.getByText("1 invalid").waitFor();
});

test("an archive in a folder is offered, and nothing is green until it is opened", async (t) => {
  const [page, folder] = [await openPage(t), join(scratch(t), "share")];
  cpSync(join(FIXTURES, "store"), folder, { recursive: true });
  execFileSync("python3", ["-m", "zipfile", "-c", join(folder, "old.zip"), join(FIXTURES, "misspelt.xml")]);
  await choose(page, "folder", folder);
  assert.equal(await page.locator(".totals .good").count(), 0);
  await page.getByRole("button", { name: "Open the archives" }).click();
  await page.getByText("share/old.zip!misspelt.xml", { exact: true }).click();
  await page.getByRole("button", { name: "Leave out the file that holds this" }).click();
  await page.getByText("1 file is left out of all that follows: share/old.zip").waitFor();
});

test("a file that cannot be read is in the saved verdicts", async (t) => {
  const [page, file] = [await openPage(t), join(scratch(t), "gone.xrn")];
  writeFileSync(file, "license (Shop, P(A));");
  await choose(page, "files", file);
  rmSync(file);
  await choose(page, "files", join(FIXTURES, "store/eve.xrn"));
  assert.match(await saved(page, "Save the verdicts as CSV"), /\r\ngone\.xrn,unreadable,.*\r\neve\.xrn,valid,/);
  assert.match(await saved(page, "Save the verdicts as JSON"), /^\{"file":"gone\.xrn","valid":false/);
});

test("an empty folder gets a message", async (t) => {
  const page = await openPage(t);
  await page.dispatchEvent("#folder-input", "cancel");
  await page.getByText("it is empty").waitFor();
});

test("a faulty file that was chosen by name stops questions until it is left out", async (t) => {
  const page = await openPage(t);
  await choose(page, "files", [join(FIXTURES, "misspelt.xml"), join(FIXTURES, "store/club.xml")]);
  await page.check("#signers input[value=Club]");
  await ask(page, "Member(Alice)");
  assert.match((await page.textContent("#answer")) ?? "", /error .*misspelt\.xml:\d+:\d+.*Leave this file out/s);
  await page.click("#tab-files");
  await page.locator(".files summary").first().click();
  await page.getByRole("button", { name: "Leave this file out" }).click();
  await page.click("#tab-ask");
  await page.locator(".verdict").getByText("yes").waitFor();
});

test("only the licence of a protected file of gigabytes is read", async (t) => {
  const page = await openPage(t);
  const file = join(scratch(t), "film.pfile");
  writeFileSync(file, readFileSync(join(FIXTURES, "protected/memo.txt.pfile")));
  truncateSync(file, 5 * 2 ** 30);
  await choose(page, "files", file);
  await page.locator("#protected").getByText("owner@example.com").waitFor();
});

test("1,600 files load with progress, can be stopped, and are listed a few at a time", async (t) => {
  const page = await openPage(t);
  const folder = join(scratch(t), "many");
  mkdirSync(folder);
  for (let number = 0; number < 1600; number++) {
    copyFileSync(join(FIXTURES, "signed/chain.xrm-ms"), join(folder, `${number}.xrm-ms`));
  }
  // The button is pressed from inside the page, so that the work cannot end first.
  await page.evaluate(`new MutationObserver((_, observer) => {
    const bar = document.querySelector("progress");
    if (bar.max !== 1600 || bar.value === 1600) return;
    observer.disconnect();
    document.querySelector("#stop").click();
  }).observe(document.querySelector("progress"), { attributes: true })`);
  await choose(page, "folder", folder);
  await page.getByText("You stopped this.").waitFor();
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByText("1,600 valid").waitFor();
  assert.equal(await page.locator(".files > li").count(), 100);
});
