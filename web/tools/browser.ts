/** A headless Chromium and a file server on this machine, for the tests and measurements. */

import { execFileSync } from "node:child_process";

import { type Browser, chromium } from "playwright-core";
import { preview } from "vite";

export interface Server {
  url: string;
  close(): Promise<void>;
}

/** Serves the files of a folder as they are. A port of 0 is any free one. */
export async function serve(
  folder: string,
  port = 0,
  headers: Record<string, string> = {},
): Promise<Server> {
  const server = await preview({
    configFile: false,
    root: folder,
    appType: "mpa",
    logLevel: "error",
    build: { outDir: "." },
    preview: { host: "127.0.0.1", port, headers },
  });
  return { url: server.resolvedUrls?.local[0] ?? "", close: () => server.close() };
}

export function launch(flags: string[] = []): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM ??
    execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...flags] });
}
