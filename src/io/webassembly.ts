import { readFileSync } from "node:fs";
import { packageFile } from "./package-file.js";

/** TypeScript declares this global only with the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: unknown };
};

export interface KernelMemory {
  readonly buffer: ArrayBuffer;
  /** Adds pages of 64 KiB, and returns how many there were. Earlier views of `buffer` become empty. */
  grow(pages: number): number;
}

const compiled = new Map<string, object>();

/** The exports of a new instance of dist/assets/NAME.wasm, which has a memory of its own. */
export function loadKernel<Exports>(name: string): Exports & { memory: KernelMemory } {
  const module = compiled.get(name) ?? new WebAssembly.Module(readFileSync(packageFile(`dist/assets/${name}.wasm`)));
  compiled.set(name, module);
  return new WebAssembly.Instance(module).exports as Exports & { memory: KernelMemory };
}
