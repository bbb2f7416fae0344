// Questions, and what must never go out of step.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { claim, grant } from "../page/plain.ts";
import { answerIs, ask, choose, FIXTURES, idle, judgeAt, openShop, saved, stopWhile } from "./browser.ts";

async function askByChoosing(page: Page, who: string, what: string, thing: string): Promise<void> {
  await page.click("#tab-ask");
  await idle(page);
  for (const [id, text] of Object.entries({ who, what, thing })) await page.fill(`#${id}`, text);
  await page.press("#thing", "Enter");
  await idle(page);
}

test("a date that is none is an error, and each answer shows its time", async (t) => {
  const page = await openShop(t, 'license (Shop, valid(until = "2027-04-30T14:00:00Z") -> P(A));');
  await ask(page, "P(A)");
  for (const slip of ["04/31/2027", "2027-04-31", "2027-04-30 25:00"]) {
    await judgeAt(page, slip);
    assert.equal(await page.getAttribute("#at", "aria-invalid"), "true");
    assert.equal(await page.locator(".verdict").count(), 0);
  }
  await judgeAt(page, "2027-04-30 14:00");
  await answerIs(page, "yes");
  await judgeAt(page, "2027-04-30 14:01");
  await answerIs(page, "no");
  assert.deepEqual(
    await page.locator(".judged").allTextContents(),
    Array(2).fill("Judged at 2027-04-30 14:01:00 UTC."),
  );
  assert.doesNotMatch(await page.innerText("#panel-ask"), /--[a-z]|xrml \w/);
});

test("when the time passes an expiry, the list turns with the answer", async (t) => {
  const page = await openShop(t, 'license (Shop, valid(until = "2200-01-01") -> P(A));');
  await ask(page, "P(A)");
  assert.equal(await page.locator(".pick").count(), 1);
  await page.evaluate("globalThis.Date = class extends Date { constructor(at = '2201-01-01') { super(at); } }; 0");
  await ask(page, "P(A)");
  await answerIs(page, "no");
  assert.equal(await page.locator(".pick").count(), 0);
  await page.fill("#question", "P(B)");
  assert.equal(await page.locator(".verdict, .tree").count(), 0, "no answer stands beside an edited question");
});

test("what was stopped can be started again, and gives no count", async (t) => {
  const page = await openShop(t, "license (Shop, P(A));");
  await idle(page);
  await stopWhile(page, "Searching");
  await page.fill("#files input[type=search]", "P(A)");
  await page.getByText("You stopped this.").waitFor();
  assert.doesNotMatch(await page.innerText("#files"), /Found in|Save/);
  await page.getByRole("button", { name: "Try again" }).click();
  await page.getByText("Found in 1 of 1 file.").waitFor();

  await stopWhile(page, "Listing");
  await page.click("#tab-ask");
  await page.locator("#conclusions").getByRole("button", { name: "Try again" }).waitFor();
  await ask(page, "P(A)");
  await page.locator(".pick").waitFor();
});

test("a newcomer asks by choosing, and a long proof reaches its root", async (t) => {
  const link = (n: number): string => `license (${n ? `S${n}` : "Shop"}, forall g (Perm(S${n + 1}, issue, g)));`;
  const chain = Array.from({ length: 60 }, (_, n) => link(n)).join("");
  const page = await openShop(t, `${chain} license (S60, Perm("Jane Doe", play, song));`);
  await page.click("#tab-ask");
  await page.locator("#who-list option").first().waitFor({ state: "attached" });
  await page.fill("#who", "Jane Doe");
  await page.fill("#what", "play");
  await page.fill("#thing", "song");
  await page.press("#thing", "Enter");
  await answerIs(page, "yes");
  await page.getByText("you trust this signer").waitFor();
  await page.getByRole("button", { name: "Show the 56 links between" }).click();
  assert.equal(await page.locator(".chain > .tree").count(), 62);
  await page.getByRole("button", { name: "Draw it" }).click();
  await page.getByText("Each arrow leads from").waitFor();
  assert.match(await saved(page, "Save the picture"), /^<svg/);
});

test("the fields follow a question that is asked in another way", async (t) => {
  const page = await openShop(t, 'license (Shop, Perm(Ed, play, song)); license (Shop, Perm("B b", v:watch, film));');
  const fields = (): Promise<string[]> => Promise.all(["#who", "#what", "#thing"].map((id) => page.inputValue(id)));
  await askByChoosing(page, "Ed", "play", "song");
  await page.locator(".pick", { hasText: "v:watch" }).click();
  assert.deepEqual(await fields(), ['"B b"', "v:watch", "film"]);
  await ask(page, "Perm(Eve, v:copy, film)");
  await page.press("#thing", "Enter");
  assert.equal(await page.inputValue("#question"), "Perm(Eve, v:copy, film)");
  await ask(page, "P(A)");
  assert.deepEqual(await fields(), ["", "", ""]);
});

test("a missing thing, or an edition's name, gets a prompt and no bare no", async (t) => {
  const page = await openShop(t, "license (Shop, Perm(Ed, play, song)); license (Shop, Perm(Ed, print));");
  await askByChoosing(page, "Ed", "play", "");
  assert.match(await page.innerText("#answer"), /^With which thing/);
  await askByChoosing(page, "Eve", "print", "");
  await answerIs(page, "no");
  assert.doesNotMatch(await page.innerText("#answer"), /With which thing/);
  await choose(page, "folder", join(FIXTURES, "editions"));
  await askByChoosing(page, "SuiteVolume", "run", "");
  assert.equal(await page.locator("#answer .badge").count(), 0);
  await page.getByRole("button", { name: "Show the editions" }).click();
  await page.getByRole("button", { name: "SuiteVolume" }).waitFor();
});

test("the picture of a long proof loses its middle, and opens at its root on a phone", async (t) => {
  const link = (n: number): string => `license (${n ? `S${n}` : "Shop"}, forall g (Perm(S${n + 1}, issue, g)));`;
  const members = Array.from({ length: 6 }, (_, n) => `Member${n}(Jane)`);
  const [chain, own] = [Array.from({ length: 90 }, (_, n) => link(n)), members.map((one) => `license (S3, ${one});`)];
  const sale = `license (S90, ${members.join(" & ")} -> Perm(Jane, play, song));`;
  const page = await openShop(t, [...chain, ...own, sale].join(""), { viewport: { width: 360, height: 700 } });
  await ask(page, "Perm(Jane, play, song)");
  await page.getByRole("button", { name: "Draw it" }).click();
  await page.waitForFunction(() => document.querySelector("img")?.style.minWidth);
  const svg = await saved(page, "Save the picture");
  for (const text of [/Perm\(Jane, play, song\)/, /\d+ more steps/]) assert.match(svg, text);
  const [, x = 0, y = 0, width = 0] = /x="(.*)" y="(.*)" width="(.*)" height.*#ffe9a8/.exec(svg)?.map(Number) ?? [];
  assert.ok(width > 0, "the root is drawn");
  const view = await page.$eval(".picture", ({ scrollLeft, scrollTop, clientWidth, clientHeight }) => {
    const { width: shown = 0, naturalWidth = 1 } = document.querySelector("img") ?? {};
    return [scrollLeft, clientWidth, scrollTop, clientHeight].map((length) => (length * naturalWidth) / shown);
  });
  const [left = 0, wide = 0, top = 0, high = 0] = view;
  assert.ok(left < x + width / 2 && x + width / 2 < left + wide && top <= y && y < top + high, `${view} ${x} ${y}`);
});

test("the notation in plain words", () => {
  const offer = "forall x, y (Said(Club, Member(x)) & not Said(Club, Banned(x)) & v:paid -> Perm(x, play, y))";
  assert.equal(
    grant(offer),
    "for any x and y: if Club says that x is Member and Club does not say that x is Banned and v:paid, then x may play y",
  );
  assert.equal(claim("Perm(A, issue, v:a -> not Perm(*, print))"), "A may issue “if v:a, then anyone may not print”");
  assert.equal(
    grant('Perm("a -> (b, c", play, song) delegable(depth(1))'),
    '"a -> (b, c" may play song, and may pass that on',
  );
  assert.equal(grant("group { P(A); P(B) }"), "group { P(A); P(B) }");
});
