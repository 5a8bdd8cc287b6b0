// Pages in a real Chromium.

import assert from "node:assert/strict";
import { after } from "node:test";

import { launch, serve } from "../../tools/browser.js";

/** Serves a folder until the file's tests have run. */
export async function served(folder, headers) {
  const server = await serve(folder, 0, headers);
  after(() => server.close());
  return server.url;
}

export async function launched(flags) {
  const browser = await launch(flags);
  after(() => browser.close());
  return browser;
}

/** A page that fails the test `t` if it throws, breaks its security policy, or asks another host for anything. */
export async function newPage(t, browser, options = {}) {
  const page = await browser.newPage(options);
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on(
    "console",
    (message) => /Content Security/.test(message.text()) && problems.push(message.text()),
  );
  page.on("request", (request) => {
    const isOwn = new URL(request.url().replace(/^blob:/, "")).hostname === "127.0.0.1";
    if (!isOwn || request.method() !== "GET") {
      problems.push(`${request.method()} ${request.url()}`);
    }
  });
  t.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  return page;
}

/** Repeats `check` until it passes. A busy machine may take long, so the limit is generous. */
export async function eventually(check) {
  const deadline = Date.now() + 60_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) {
        throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}
