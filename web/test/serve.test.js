// The manual's command for the page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { ROOT } from "../tools/paths.js";
import { launched, newPage } from "./support/browser.js";

const browser = await launched();

test("scripts/web serves the page at the address that it prints", async (t) => {
  // A process group of its own lets the server end with the test.
  const env = { ...process.env, PORT: "0" };
  const server = spawn("scripts/web", {
    cwd: ROOT,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => server.exitCode === null && process.kill(-server.pid));
  let url;
  for await (const line of createInterface(server.stdout)) {
    url = /http:\/\/127\.0\.0\.1\S+/.exec(line)?.[0];
    if (url) {
      break;
    }
  }
  assert.ok(url, "it has printed no address");
  const page = await newPage(t, browser);
  await page.goto(url);
  await page.getByText("Guitar and drums").waitFor();
});
