/** Compiles a WebAssembly file once, in a page, a worker or Node. */

interface FileSystem {
  readFile(url: URL): Promise<Uint8Array<ArrayBuffer>>;
}

const modules = new Map<string, Promise<WebAssembly.Module>>();

async function read(url: URL): Promise<BufferSource> {
  // Node cannot fetch a file. Bundlers must not try to resolve its module.
  if (url.protocol === "file:" && "process" in globalThis) {
    const name = "node:fs/promises";
    const files = (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)) as FileSystem;
    return files.readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) {
    throw new Error(`status ${String(response.status)}`);
  }
  return response.arrayBuffer();
}

async function compile(url: URL): Promise<WebAssembly.Module> {
  try {
    return await WebAssembly.compile(await read(url));
  } catch (cause) {
    // A later call tries again.
    modules.delete(url.href);
    throw new Error(
      `${url.href} could not be loaded (${String(cause)}): serve that file, and allow 'wasm-unsafe-eval' ` +
        "in any content security policy",
      { cause },
    );
  }
}

export function load(url: URL): Promise<WebAssembly.Module> {
  const module = modules.get(url.href) ?? compile(url);
  modules.set(url.href, module);
  return module;
}
