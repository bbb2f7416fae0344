// The page answers the visitor's question first.

import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  choose,
  command,
  DATE,
  FIXTURES,
  idle,
  judgeAt,
  openPage,
  PROJECT,
  records,
  saved,
  scratch,
} from "./browser.ts";

const OFFICE = join(PROJECT, "../shared/corpus/office");

test("a published folder says whether it will install, and chosen again, says so anew", async (t) => {
  const page = await openPage(t);
  const copy = join(scratch(t), "published");
  cpSync(join(FIXTURES, "published"), copy, { recursive: true });
  rmSync(join(copy, "Application Files"), { recursive: true });
  await choose(page, "folder", copy);
  assert.match(await page.innerText("#releases"), /will not install.*Notes\.application.*error.*Help: /s);
  assert.equal(await page.locator(".totals .good, #releases .good").count(), 0);

  cpSync(join(FIXTURES, "published"), copy, { recursive: true });
  await choose(page, "folder", copy);
  await page.getByText("will install", { exact: true }).waitFor();
  assert.equal(await page.locator("#releases .badge").count(), 1);
  await judgeAt(page, DATE);
  const printed = command(FIXTURES, "validate", "published", "--release", "--at", DATE, "--format", "json");
  assert.deepEqual(records(await saved(page, "Save the releases as JSON")), records(printed));
  await page.getByRole("button", { name: "Remove published" }).click();
  await page.locator("#introduction").waitFor();
});

test("editions are found by words, and each may run only by its own licence", async (t) => {
  const page = await openPage(t);
  await choose(page, "folder", join(FIXTURES, "editions"));
  await page.locator("#signers input").check();
  await page.getByText("2 trusted").waitFor();
  await page.getByRole("button", { name: "SuitePreview" }).click();
  await page.getByText("expired at 2025-01-01").first().waitFor();
  assert.equal(await page.textContent("#editions .verdict .badge"), "no");

  await page.fill("#editions input", "excel OFFICES");
  await page.getByText("Found 1 of 2 editions.").waitFor();
  await page.getByText("Save only the editions found").waitFor();
  const options = ["--trust-key", "test-keys/shop.pem", "--find", "excel offices", "--format", "csv"];
  assert.equal(await saved(page, "Save the editions as CSV"), command(FIXTURES, "products", "editions", ...options));
  await page.getByRole("button", { name: "SuiteVolume" }).click();
  await page.locator("#editions summary", { hasText: "sl:activated" }).click();
  assert.equal(await page.textContent("#editions .verdict .badge"), "conditional");
  assert.equal(await page.innerText("#editions pre"), "sl:activated");
});

test("protected files and mail are a table of owner, server and end", async (t) => {
  const page = await openPage(t);
  await choose(page, "files", [join(FIXTURES, "protected/help.eml"), join(FIXTURES, "described/publishing.drm")]);
  const rows = await page.locator("#protected tbody").allInnerTexts();
  assert.match(rows[0] ?? "", /help\.eml!memo\.txt\.pfile.*owner@example\.com.*rms\.example\.com.*2200-01-01/s);
  assert.match(rows[1] ?? "", /alice@example\.com.*2025-03-01\s+expired/s);
  await page.fill("#protected input", "alice");
  await page.getByText("Found 1 of 2.").waitFor();
  const printed = command(join(FIXTURES, "described"), "show", "publishing.drm", "--format", "csv");
  assert.equal(await saved(page, "Save the protected as CSV"), printed);
});

test("among Microsoft's files, another signer comes first, and an edited file stays edited", {
  skip: !existsSync(OFFICE),
}, async (t) => {
  const page = await openPage(t);
  const copy = join(scratch(t), "office");
  cpSync(OFFICE, copy, { recursive: true });
  cpSync(join(FIXTURES, "editions/volume.xrm-ms"), join(copy, "zz.xrm-ms"));
  const edited = join(copy, "ProPlus2021R_Grace-ppd.xrm-ms");
  writeFileSync(edited, readFileSync(edited, "utf8").replace(">Grace<", ">Retail<"));
  await choose(page, "folder", copy);
  assert.match(await page.innerText("#alerts"), /1 file has another signer than Microsoft.*zz\.xrm-ms/s);
  assert.match(await page.locator(".files summary").first().innerText(), /zz\.xrm-ms.*not Microsoft/s);
  assert.match(await page.innerText("#editions .totals"), /1 other signer/);

  await page.check("#trust-microsoft");
  await page.getByText("2 invalid").last().waitFor();
  await idle(page);
  assert.match(await page.locator(".files summary", { hasText: "ProPlus2021R_Grace-ppd" }).innerText(), /changed/);
  await page.fill("#editions input", "{FC7C4D0C-2E85-4BB9-AFD4-01ED1476B5E9}");
  await page.getByText("Found 1 of").waitFor();
  await page.click("#editions .pick");
  await page.getByText("expired at 2022-01-17").first().waitFor();
});
