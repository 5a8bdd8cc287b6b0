import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const WEB = fileURLToPath(new URL("..", import.meta.url));
export const ROOT = join(WEB, "..");
export const TARGET = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
export const PAGE = join(TARGET, "page");

/** Recordings in the public domain, from Debian's `sonic-pi-samples`. */
export const SAMPLES = process.env.SONIC_PI_SAMPLES ?? "/usr/share/sonic-pi/samples";
