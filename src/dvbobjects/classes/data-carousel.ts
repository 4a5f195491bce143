/** `dvbobjects.DVB.DataCarousel` and `dvbobjects.DSMCC.Message`. */

import { join, parse } from "node:path";
import { gatewayInfo, moduleInfo } from "../../content/dsmcc/biop.js";
import {
  blockCount,
  ddbSection,
  diiSection,
  dsiSection,
  type GroupEntry,
  groupList,
  MAX_BLOCK_SIZE,
  moduleSections,
  SERVER_ID_SIZE,
} from "../../content/dsmcc/download.js";
import { LONGEST_TIMEOUT } from "../../content/dsmcc/timing.js";
import { DataError } from "../../core/errors.js";
import { replaceFile } from "../../io/output.js";
import { uint } from "../../psi/syntax/index.js";
import type { Files } from "../files.js";
import { asBytes, asText, Instance, type ModuleSet, type NativeClass, PythonError, type Value } from "../native.js";
import { dvbModule } from "./bases.js";
import { encodeFields } from "./mapping.js";

const TRANSACTION_FIELDS = { originator: uint(2), version: uint(14), identification: uint(15), updateFlag: uint(1) };

function idOf(self: Instance, name: string): number {
  const id = self.get(name);
  return id instanceof Instance ? Number(id.call("__int__")) : self.uint(name, 32);
}

function objectsOf(self: Instance, name: string): Instance[] {
  return self.list(name).map((item) => {
    if (item instanceof Instance) return item;
    throw new PythonError("TypeError", `${self.place(name)} must hold objects`);
  });
}

function folderOf(values: Value[], keywords: Record<string, Value>): string {
  return asText(values[0] ?? Object.values(keywords)[0], "the directory");
}

/** A firmware image has thousands of sections, so none waits for the disk. */
function save(folder: string, stem: string, section: Uint8Array): void {
  replaceFile(join(folder, `${stem}.sec`), section, { durable: false });
}

function generateGroup(self: Instance, folder: string, files: Files): GroupEntry {
  files.beforeActing();
  const download = { downloadId: idOf(self, "downloadId"), blockSize: self.uint("blockSize", 16) };
  if (download.blockSize < 1 || download.blockSize > MAX_BLOCK_SIZE) {
    throw new DataError(`${self.place("blockSize")}: ${download.blockSize} is not from 1 to ${MAX_BLOCK_SIZE}`);
  }
  const modules = objectsOf(self, "modules").map((module) => {
    const path = asText(module.get("INPUT"), module.place("INPUT"));
    const data = files.readFile(path);
    blockCount(data.length, download.blockSize, path);
    const descriptors = Buffer.concat(module.packEach("descriptors"));
    const info =
      module.get("assocTag") === null
        ? descriptors
        : moduleInfo(module.uint("assocTag", 16), descriptors, LONGEST_TIMEOUT);
    return {
      id: module.uint("moduleId", 16),
      version: module.uint("moduleVersion", 8),
      size: data.length,
      info,
      data,
      path,
    };
  });
  const transactionId = idOf(self, "transactionId");
  const dii = diiSection({
    transactionId,
    ...download,
    modules,
    windowSize: self.uint("windowSize", 8),
    ackPeriod: self.uint("ackPeriod", 8),
    tCDownloadWindow: self.uint("tCDownloadWindow", 32),
    tCDownloadScenario: self.uint("tCDownloadScenario", 32),
  });
  for (const module of modules) {
    let block = 0;
    for (const section of moduleSections(download, module)) {
      save(folder, `${parse(module.path).name}_${`${block++}`.padStart(6, "0")}`, section);
    }
  }
  save(folder, parse(asText(self.get("PATH"), self.place("PATH"))).name, dii);
  self.set("_section", dii);
  return {
    id: transactionId,
    size: modules.reduce((sum, { size }) => sum + size, 0),
    compatibility: self.bytes("compatibilityDescriptor"),
    info: Buffer.concat(self.packEach("descriptors")),
  };
}

function generated(self: Instance): Uint8Array {
  const section = self.find("_section");
  if (section === undefined) throw new DataError(`${self.className}: call generate() before pack()`);
  return asBytes(section, self.place("_section"));
}

const Group: NativeClass = {
  parameters: ["PATH", "transactionId", "version", "downloadId", "blockSize"],
  defaults: { compatibilityDescriptor: "", windowSize: 0, ackPeriod: 0, tCDownloadWindow: 0, tCDownloadScenario: 0 },
  lists: ["modules", "descriptors"],
  adders: { addModule: "modules" },
  methods: {
    generate: (self, { values, keywords, files }) => void generateGroup(self, folderOf(values, keywords), files),
    pack: generated,
  },
};

const SuperGroup: NativeClass = {
  parameters: ["PATH", "transactionId", "version"],
  defaults: { compatibilityDescriptor: "", serverId: new Uint8Array(SERVER_ID_SIZE).fill(0xff) },
  lists: ["groups"],
  adders: { addGroup: "groups" },
  methods: {
    generate(self, { values, keywords: { SRG_IOR, ...keywords }, files }) {
      const serverId = self.bytes("serverId");
      if (serverId.length !== SERVER_ID_SIZE)
        throw new DataError(`${self.place("serverId")} must have ${SERVER_ID_SIZE} bytes`);
      const folder = folderOf(values, keywords);
      files.beforeActing();
      const groups = objectsOf(self, "groups").map((group) => generateGroup(group, folder, files));
      const gateway = values[1] ?? SRG_IOR ?? null;
      const privateData = gateway === null ? groupList(groups) : gatewayInfo(asBytes(gateway, "SRG_IOR"));
      const dsi = dsiSection({ transactionId: idOf(self, "transactionId"), serverId, privateData });
      save(folder, "DSI", dsi);
      self.set("_section", dsi);
      return undefined;
    },
    pack: generated,
  },
};

const Module: NativeClass = { defaults: { assocTag: null }, lists: ["descriptors"] };

const DownloadDataBlock: NativeClass = {
  methods: {
    pack(self) {
      const block = {
        downloadId: idOf(self, "downloadId"),
        moduleId: self.uint("moduleId", 16),
        moduleVersion: self.uint("moduleVersion", 8),
        blockNumber: self.uint("blockNumber", 16),
        data: self.bytes("data_block"),
      };
      return ddbSection(block, self.uint("section_number", 8), self.uint("last_section_number", 8));
    },
  },
};

export const dataCarouselModules: ModuleSet = {
  "dvbobjects.DSMCC._transaction_fields": {
    classes: {
      TransactionFields: {
        defaults: { originator: 2 },
        methods: { __int__: (self) => Buffer.from(encodeFields(self, TRANSACTION_FIELDS)).readUInt32BE() },
      },
    },
  },
  "dvbobjects.DSMCC.Message": dvbModule({ DownloadDataBlock }, ["_transaction"]),
  "dvbobjects.DVB.DataCarousel": dvbModule({ SuperGroup, Group, Module }, ["DVB.Loops", "DSMCC.Message"], {
    imports: ["os"],
  }),
};
