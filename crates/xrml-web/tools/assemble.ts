// Puts the page, its worker, the library and the example into one HTML file.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MOST_BYTES = 5 << 20;
const FIXTURES = "../../fixtures";
const EXAMPLE = [
  "described/publishing.drm",
  "described/vendor/editor.xrm-ms",
  "described/vendor/issuance.xrm-ms",
  "store/club.xml",
  "store/eve.xrn",
  "store/label.xml",
  "store/shop.xml",
];

function bundle(entry: string, define: Record<string, string> = {}): string {
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, write: false, target: "es2023", define });
  return outputFiles.map((file) => file.text).join("");
}

/** With one licence that was changed after it was signed, to show what a problem looks like. */
function exampleFiles(): [string, string][] {
  const files = EXAMPLE.map((path): [string, Buffer] => [path, readFileSync(`${FIXTURES}/${path}`)]);
  const signed = readFileSync(`${FIXTURES}/signed/product.xrm-ms`, "utf8");
  files.push(["edited.xrm-ms", Buffer.from(signed.replace(/<\/(\w+:)?title>/, ", edited$&"))]);
  return files.map(([path, bytes]) => [`example/${path.split("/").at(-1)}`, bytes.toString("base64")]);
}

function allowed(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

const style = bundle("page/style.css");
const script = bundle("page/main.ts", {
  WORKER_SOURCE: JSON.stringify(bundle("page/worker.ts")),
  EXAMPLE_FILES: JSON.stringify(exampleFiles()),
});
const library = gzipSync(readFileSync("../../target/page/xrml_web_bg.wasm"), { level: 9 }).toString("base64");
// A worker that is made from a blob is under the same policy.
const policy = [
  "default-src 'none'",
  `script-src ${allowed(script)} 'wasm-unsafe-eval'`,
  `style-src ${allowed(style)}`,
  "worker-src blob:",
  "img-src blob: data:",
  "connect-src 'none'",
  "form-action 'none'",
  "base-uri 'none'",
];
const page = readFileSync("page/index.html", "utf8")
  .replace("<!--policy-->", () => `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">`)
  .replace("<!--style-->", () => `<style>${style}</style>`)
  .replace(
    "<!--scripts-->",
    () => `<script type="text/plain" id="library">${library}</script><script>${script}</script>`,
  );

const [, , output] = process.argv;
if (!output) throw new Error("usage: npm run assemble -- FILE");
if (Buffer.byteLength(page) > MOST_BYTES) throw new Error(`the page has ${Buffer.byteLength(page)} bytes, over 5 MiB`);
writeFileSync(output, page);
