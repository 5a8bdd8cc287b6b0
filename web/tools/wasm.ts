/** Compiles the package's WebAssembly modules, and makes them small. */

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

import binaryen from "binaryen";

import { ROOT, TARGET } from "./paths.js";

const TRIPLE = "wasm32-unknown-unknown";

const RUST_FLAGS = [
  // WebAssembly cannot choose its vector code at run time. Every browser has had these since 2023.
  "-Ctarget-feature=+simd128",
  // Less unrolling and inlining saves a tenth of the download, and costs no speed.
  "-Cllvm-args=-unroll-runtime=false",
  "-Cllvm-args=-inline-threshold=120",
  // Visitors need not learn this machine's folders.
  ...[homedir(), process.env.CARGO_HOME ?? ROOT, ROOT].map((it) => `--remap-path-prefix=${it}=`),
];

/** The functions of Rust's library that only panic. */
const PANICS = /^_(R|ZN\d+(core|alloc|std)).*(panic|_fail|capacity_overflow|handle_(alloc_)?error)/;

const { Features } = binaryen;

/** What rustc uses. Any more could keep an older browser from loading the module. */
const FEATURES: binaryen.Features[] = [
  Features.SIMD128,
  Features.BulkMemory,
  Features.BulkMemoryOpt,
  Features.CallIndirectOverlong,
  Features.Multivalue,
  Features.MutableGlobals,
  Features.NontrappingFPToInt,
  Features.ReferenceTypes,
  Features.SignExt,
];

/** No one can read a panic's message here. As a bare trap, it needs no code to format one. */
function replacePanics(module: binaryen.Module): void {
  const { Function } = binaryen as unknown as {
    Function: { setBody(it: number, body: number): void };
  };
  for (let index = 0; index < module.getNumFunctions(); index++) {
    const it = module.getFunctionByIndex(index);
    if (PANICS.test(binaryen.getFunctionInfo(it).name)) {
      Function.setBody(it, module.unreachable());
    }
  }
}

function shrink(bytes: Uint8Array): Uint8Array {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES.reduce((all, feature) => all | feature));
  replacePanics(module);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  // The lowest addresses are the far end of the stack. Knowing that, it folds small offsets into the loads.
  binaryen.setLowMemoryUnused(true);
  module.optimize();
  module.runPasses(["strip-debug", "strip-producers", "strip-target-features"]);
  const result = module.emitBinary();
  module.dispose();
  return result;
}

export function buildWasm(feature: "stretch" | "retrieval"): Uint8Array {
  const directory = join(TARGET, "web");
  const what = ["--package=phaseret-wasm", "--no-default-features", `--features=${feature}`];
  const how = ["--locked", "--profile=wasm", `--target=${TRIPLE}`, `--target-dir=${directory}`];
  const env = { ...process.env, CARGO_ENCODED_RUSTFLAGS: RUST_FLAGS.join("\x1f") };
  execFileSync("cargo", ["build", ...what, ...how], { cwd: ROOT, env, stdio: "inherit" });
  return shrink(readFileSync(join(directory, TRIPLE, "wasm", "phaseret_wasm.wasm")));
}
