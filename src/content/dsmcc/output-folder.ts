import { lstatSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, unlinkSync, writeFileSync } from "node:fs";
import { UsageError } from "../../core/errors.js";
import { reasonOf } from "../../io/system-error.js";
import { pathOf, shown, toByteString } from "./tree.js";

/**
 * Writes under one folder, never through a link. Files and links are replaced atomically. Paths are byte strings of
 * checked names, and their folders must have been made with `folder`.
 */
export class OutputFolder {
  private readonly root: string;
  private readonly temporary: Buffer;

  constructor(root: string) {
    this.root = toByteString(root);
    this.temporary = pathOf(`${this.root}/.receiving-${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.change("", () => mkdirSync(root, { recursive: true }));
  }

  folder(path: string): void {
    this.change(path, (target) => {
      const status = lstatSync(target, { throwIfNoEntry: false });
      if (status?.isDirectory()) return;
      if (status) unlinkSync(target);
      mkdirSync(target);
    });
  }

  file(path: string, content: Uint8Array): void {
    this.replace(path, () => writeFileSync(this.temporary, content, { flag: "wx" }));
  }

  link(path: string, target: string): void {
    this.replace(path, () => symlinkSync(target, this.temporary));
  }

  remove(path: string): void {
    this.change(path, (target) => rmSync(target, { recursive: true, force: true }));
  }

  /** The names in a folder. */
  names(path: string): string[] {
    return this.change(path, (target) => readdirSync(target, "latin1"));
  }

  private replace(path: string, make: () => void): void {
    this.change(path, (target) => {
      try {
        make();
        renameSync(this.temporary, target);
      } catch (error) {
        if (lstatSync(this.temporary, { throwIfNoEntry: false })) unlinkSync(this.temporary);
        throw error;
      }
    });
  }

  private change<T>(path: string, action: (target: Buffer) => T): T {
    try {
      return action(pathOf(`${this.root}/${path}`));
    } catch (error) {
      throw new UsageError(`cannot write ${shown(`${this.root}/${path}`)}: ${reasonOf(error)}`, { cause: error });
    }
  }
}
