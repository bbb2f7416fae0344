// The page in Chromium or Firefox, opened from disk, and the command to compare it with.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, type TestContext } from "node:test";
import { pathToFileURL } from "node:url";
import { type BrowserContextOptions, chromium, firefox, type Locator, type Page } from "playwright-core";
import { catchDownload, handOverFolder } from "./firefox.ts";

export const PROJECT = resolve(import.meta.dirname, "../../..");
export const DATE = "2025-06-01";

export const FIXTURES = join(PROJECT, "fixtures");
export const IS_FIREFOX = process.env.FIREFOX !== undefined;

// Debian's Firefox is not Playwright's own build, and is driven by WebDriver BiDi. From 1.65 on, Playwright
// sends a command that it lacks.
const browser = await (IS_FIREFOX
  ? firefox.launch({ channel: "moz-firefox", executablePath: process.env.FIREFOX })
  : chromium.launch({ executablePath: process.env.CHROMIUM }));
after(() => browser.close());

/** The test fails if the page throws, logs an error, or asks for anything that is not its own. */
export async function openPage(test: TestContext, options: BrowserContextOptions = {}): Promise<Page> {
  const page = await browser.newPage(options);
  const address = pathToFileURL(join(PROJECT, "target/dist/xrml.html")).href;
  const faults: string[] = [];
  page.setDefaultTimeout(Number(process.env.TIMEOUT_MS ?? 60_000));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on(
    "request",
    (request) => /^(blob|data):/.test(request.url()) || request.url() === address || faults.push(request.url()),
  );
  test.after(async () => {
    await page.close();
    // For a screenshot in Firefox, Playwright adds a style, which the policy refuses.
    assert.deepEqual(
      faults.filter((fault) => !fault.includes(PROBE) && !(IS_FIREFOX && fault.includes("style-src-elem"))),
      [],
    );
  });
  await page.goto(address);
  return page;
}

/** Marks the addresses that a test itself tries, to see them refused. */
export const PROBE = "policy-probe";

export function scratch(test: TestContext): string {
  const folder = mkdtempSync(join(tmpdir(), "xrml-page-"));
  test.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function idle(page: Page): Promise<void> {
  await page.locator("#status").waitFor({ state: "hidden" });
}

export async function choose(page: Page, kind: "files" | "folder", paths: string | string[]): Promise<void> {
  if (IS_FIREFOX && kind === "folder") {
    await handOverFolder(page, String(paths));
  } else if (IS_FIREFOX) {
    await page.setInputFiles("#files-input", paths);
  } else {
    const chooser = page.waitForEvent("filechooser");
    await page.click(`#choose-${kind}`);
    await (await chooser).setFiles(paths);
  }
  await page.locator("#alerts > *, #files .totals").first().waitFor();
  await idle(page);
}

/** A copy of a folder of fixtures, to spoil. */
export function copyOf(test: TestContext, name: string): string {
  const copy = join(scratch(test), name);
  cpSync(join(FIXTURES, name), copy, { recursive: true });
  return copy;
}

export function edit(file: string, from: string | RegExp, to: string): void {
  writeFileSync(file, readFileSync(file, "utf8").replace(from, to));
}

export async function openShop(
  test: TestContext,
  licenses: string,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const [page, file] = [await openPage(test, options), join(scratch(test), "shop.xrn")];
  writeFileSync(file, `namespace v = "urn:v"; ${licenses}`);
  await choose(page, "files", file);
  await page.locator("#signers input[value=Shop]").dispatchEvent("click");
  return page;
}

export async function answerIs(page: Page, answer: string): Promise<void> {
  await page.locator("#answer .badge").getByText(answer, { exact: true }).waitFor();
  await idle(page);
}

export async function enter(field: Locator, text: string): Promise<void> {
  await field.fill(text);
  // A headless Firefox window may lack the focus, and then tells of no change.
  await (IS_FIREFOX ? field.dispatchEvent("change") : field.press("Tab"));
}

export async function judgeAt(page: Page, time: string): Promise<void> {
  await enter(page.locator("#at"), time);
  await idle(page);
}

/** The button is pressed from inside the page, so that the work cannot end first. */
export async function stopWhile(page: Page, doing: string): Promise<void> {
  await page.evaluate(`new MutationObserver((_, observer) => {
    if (!document.querySelector("#doing").textContent.startsWith("${doing}")) return;
    observer.disconnect();
    document.querySelector("#stop").click();
  }).observe(document.querySelector("#doing"), { childList: true })`);
}

export async function ask(page: Page, question: string): Promise<void> {
  await page.click("#tab-ask");
  await page.fill("#question", question);
  await page.press("#question", "Enter");
  await idle(page);
}

/** What a button saves. */
export async function saved(page: Page, name: string): Promise<string> {
  await idle(page);
  const press = (): Promise<void> => page.getByRole("button", { name, exact: true }).click();
  if (IS_FIREFOX) return catchDownload(page, press);
  const download = page.waitForEvent("download");
  await press();
  return readFileSync(await (await download).path(), "utf8");
}

export function command(cwd: string, ...args: string[]): string {
  return spawnSync(join(PROJECT, "target/release/xrml"), args, { cwd, encoding: "utf8", maxBuffer: 1 << 30 }).stdout;
}

/** Each front end has its own words for advice, and for a root that the user gave. */
function withoutOwnWords(this: { root?: boolean }, key: string, value: unknown): unknown {
  const isWorded = key === "hint" || key === "remedy" || (key === "file" && this.root);
  return isWorded && typeof value === "string" ? undefined : value;
}

export function records<T = unknown>(lines: string): T[] {
  return lines.split("\n").flatMap((line) => (line ? JSON.parse(line, withoutOwnWords) : []));
}
