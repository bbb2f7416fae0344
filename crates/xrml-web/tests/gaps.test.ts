// What is lacking, spoilt or left out is said in words, and nothing is green over it.

import assert from "node:assert/strict";
import { cpSync, existsSync, renameSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { choose, copyOf, edit, FIXTURES, idle, openPage, PROJECT, records, saved, scratch } from "./browser.ts";

const OFFICE = join(PROJECT, "../shared/corpus/office");
const GREEN = "#files .totals .good";

test("a published folder with no deployment manifest, or only a spare copy, says so", async (t) => {
  const [page, copy] = [await openPage(t), join(scratch(t), "site")];
  cpSync(join(FIXTURES, "published"), copy, { recursive: true });
  const spare = join(copy, "Application Files/Notes_1_0_0_0/Notes.application");
  renameSync(join(copy, "Notes.application"), spare);
  const isSaid = async (folder: string): Promise<void> => {
    await choose(page, "folder", folder);
    assert.match(await page.innerText("#alerts"), /No deployment manifest.*choose the top.*\nin site$/s);
    assert.equal(await page.locator(GREEN).count(), 0);
  };
  await isSaid(copy);
  rmSync(spare);
  await isSaid(copy);
  await isSaid(join(FIXTURES, "published"));
});

test("of a deployment manifest without its folder, the page cannot tell", async (t) => {
  const [page, file] = [await openPage(t), join(copyOf(t, "published"), "Notes.application")];
  await choose(page, "files", file);
  assert.match(await page.innerText("#releases"), /cannot tell.*choose the whole published folder/s);
  assert.equal(await page.locator("#releases .bad, #releases .error, #alerts *").count(), 0);
  const json = await saved(page, "Save the releases as JSON");
  assert.equal(records<{ installs: string }>(json)[0]?.installs, "unknown");
  assert.doesNotMatch(json + (await saved(page, "Save the releases as CSV")), /will not|is not there/);
  edit(file, 'install="true"', 'install="false"');
  await choose(page, "files", file);
  await page.getByText("will not install").waitFor();
});

for (const [what, part] of [
  ["issuer", /<issuer>.*<\/issuer>/s],
  ["signature", /<Signature .*<\/Signature>/s],
] as const) {
  test(`a vendor's file whose ${what} was cut out comes first, as unsigned`, async (t) => {
    const [page, copy] = [await openPage(t), copyOf(t, "editions")];
    edit(join(copy, "volume.xrm-ms"), part, "");
    await choose(page, "folder", copy);
    assert.match(await page.innerText("#alerts"), /^1 file is unsigned.*volume\.xrm-ms$/s);
    assert.match(await page.locator(".files summary").first().innerText(), /volume\.xrm-ms.*unsigned/s);
    assert.match(await page.innerText("#editions"), /editions\/volume\.xrm-ms is unsigned/);
    assert.doesNotMatch(await page.innerText("#panel-files"), /no RSA key/);
    assert.equal(await page.locator(GREEN).count(), 0);
  });
}

test("among Microsoft's files, an unsigned one of any name comes first", { skip: !existsSync(OFFICE) }, async (t) => {
  const page = await openPage(t);
  await choose(page, "folder", OFFICE);
  assert.equal(await page.innerText("#alerts"), "");
  await choose(page, "files", join(FIXTURES, "store/eve.xrn"));
  assert.match(await page.innerText("#alerts"), /^1 file is unsigned.*eve\.xrn$/s);
});

test("a file that is left out is counted, and can be put back", async (t) => {
  const [page, copy] = [await openPage(t), copyOf(t, "editions")];
  edit(join(copy, "volume-policy.xrm-ms"), "050", "051");
  await choose(page, "folder", copy);
  await page.locator("#signers input").check();
  await page.getByText("editions/volume-policy.xrm-ms was edited").waitFor();
  await page.locator(".files summary").first().click();
  await page.getByRole("button", { name: "Leave this file out" }).click();
  await page.getByText("2 trusted").waitFor();
  assert.match(await page.innerText("#left-out"), /1 file is left out.*volume-policy/);
  assert.equal(await page.locator(".totals .good").count(), 0);
  assert.doesNotMatch(await page.innerText("#panel-files"), /Save all/);
  await page.getByRole("button", { name: "Put it back" }).click();
  await page.getByText("editions/volume-policy.xrm-ms was edited").waitFor();
  assert.equal(await page.innerText("#left-out"), "");
});

test("an edition says that its signer is not ticked, or that its policy file is not there", async (t) => {
  const [page, copy] = [await openPage(t), copyOf(t, "editions")];
  rmSync(join(copy, "volume-policy.xrm-ms"));
  await choose(page, "folder", copy);
  await page.check("#trust-microsoft");
  await page.getByText("2 with a signer not ticked").waitFor();
  await page.getByText('signer not ticked: key("84b91b93').first().waitFor();
  await page.locator("#signers input").check();
  await page.getByText("2 trusted").waitFor();
  await page.getByRole("button", { name: "SuiteVolume" }).click();
  await page.getByText("Its policy file is not in this folder.").waitFor();
  assert.doesNotMatch(await page.innerText("#editions"), /Said\(/);
});

test("ended editions are counted, and files are found by words", async (t) => {
  const page = await openPage(t);
  await choose(page, "folder", join(FIXTURES, "editions"));
  assert.match(await page.innerText("#editions .totals"), /1 ended/);
  for (const words of ["policy VOLUME", "SuiteVolume 0x102"]) {
    await page.fill("#files input[type=search]", words);
    await page.getByText("Found in 1 of 5 files.").waitFor();
    assert.deepEqual(await page.locator(".files .name").allTextContents(), ["editions/volume-policy.xrm-ms"]);
  }
});

test("a protected file that cannot be read is in the table", async (t) => {
  const [page, copy] = [await openPage(t), copyOf(t, "protected")];
  truncateSync(join(copy, "memo.txt.pfile"), 300);
  await choose(page, "folder", copy);
  await idle(page);
  assert.match(await page.innerText("#protected .totals"), /2 protected files.*1 unreadable/s);
  assert.match(await page.locator("#protected tbody").first().innerText(), /protected\/memo\.txt\.pfile.*cut short/s);
});
