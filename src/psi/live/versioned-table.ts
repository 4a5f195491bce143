import { writeCrc } from "../../core/crc.js";
import { encodeTable, type TableInput } from "../index.js";

/** A table whose version goes up when, and only when, its content changes. */
export class VersionedTable {
  sections: Uint8Array[] = [];
  private content: Buffer | undefined;
  private version = -1;

  /** Any version in `table` is ignored. Returns whether the content changed. */
  update(table: TableInput): boolean {
    const sections = encodeTable({ ...table, version_number: 0 } as TableInput);
    const content = Buffer.concat(sections);
    if (this.content?.equals(content)) return false;
    this.content = content;
    this.version = (this.version + 1) % 32;
    for (const section of sections) {
      section[5] |= this.version << 1;
      writeCrc(section);
    }
    this.sections = sections;
    return true;
  }
}
