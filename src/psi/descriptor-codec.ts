/** Writes and reads descriptors, alone and in loops. */
import {
  DESCRIPTORS,
  type Descriptor,
  type DescriptorInput,
  type DescriptorNamed,
  TAG_SPACES,
  type TagSpace,
} from "./descriptors/index.js";
import { BitReader, BitWriter, type ReadOptions, type WriteOptions } from "./syntax/bits.js";
import type { DescriptorDeclaration, DescriptorSet } from "./syntax/descriptor.js";
import { quoted, TableError, unknownName, within } from "./syntax/error.js";
import { type Extent, Field, isRecord, type Values } from "./syntax/field.js";
import { list } from "./syntax/loops.js";
import { uint } from "./syntax/numbers.js";
import { bytes } from "./syntax/strings.js";
import { Structure, structureOf } from "./syntax/structure.js";

export const unknownDescriptorFields = { tag: uint(8), data: bytes({ lengthBits: 8 }) };
const unknownDescriptor = new Structure(unknownDescriptorFields, "descriptor");

function writeDescriptor(writer: BitWriter, value: unknown): void {
  if (value instanceof Uint8Array) {
    writer.writeBytes(value);
    return;
  }
  if (!isRecord(value) || typeof value.descriptor !== "string") {
    throw new TableError(
      `${quoted(value)} does not say which descriptor it is, as in "descriptor: service_descriptor"`,
    );
  }
  const name = value.descriptor;
  if (name === "unknown") {
    unknownDescriptor.write(writer, value);
    return;
  }
  const declaration = (writer.options.descriptors as DescriptorSet | undefined)?.[name] ?? DESCRIPTORS[name];
  if (!declaration?.fields) {
    throw within(
      unknownName("descriptor", name, Object.keys({ ...DESCRIPTORS, ...writer.options.descriptors })),
      "descriptor",
    );
  }
  writer.write(8, declaration.tag);
  const start = writer.openLength(8);
  if (declaration.extension !== undefined) writer.write(8, declaration.extension);
  structureOf(declaration.fields, "descriptor").write(writer, value);
  writer.closeLength(8, start);
}

type Meaning = [name: string, declaration: DescriptorDeclaration];
/** A private tag has a meaning for each specifier. */
type TagIndex = Map<number, Meaning[]>;
const indexes = new WeakMap<object, TagIndex>();

function keyOf(tag: number, extension = -1): number {
  return tag + 256 * (extension + 1);
}

function indexOf(sets: DescriptorSet | DescriptorSet[]): TagIndex {
  let index = indexes.get(sets);
  if (!index) {
    index = new Map();
    for (const meaning of [sets].flat().flatMap((set) => Object.entries(set))) {
      const key = keyOf(meaning[1].tag, meaning[1].extension);
      index.set(key, [...(index.get(key) ?? []), meaning]);
    }
    indexes.set(sets, index);
  }
  return index;
}

/** The last declared of the meanings that the specifier allows. With no specifier, all are allowed. */
function lookUp(
  sets: DescriptorSet | DescriptorSet[],
  tag: number,
  body: Uint8Array,
  specifier: number,
): Meaning | undefined {
  const index = indexOf(sets);
  const meanings = index.get(keyOf(tag, body[0])) ?? index.get(keyOf(tag));
  return meanings?.findLast(([, { specifiers }]) => !specifier || (specifiers?.includes(specifier) ?? true));
}

function readDescriptor(reader: BitReader, space: TagSpace | undefined): Values {
  const tag = reader.read(8);
  const body = reader.readBytes(reader.read(8));
  const { standard = "dvb" } = reader.options;
  const own = reader.options.descriptors as DescriptorSet | undefined;
  const { specifier } = reader;
  const [name, declaration] =
    (own && lookUp(own, tag, body, specifier)) ?? lookUp(TAG_SPACES[space ?? standard], tag, body, specifier) ?? [];
  if (declaration) {
    const inner = new BitReader(
      declaration.extension === undefined ? body : body.subarray(1),
      reader.options,
      reader.exact,
    );
    try {
      const values = structureOf(declaration.fields, "descriptor").read(inner, { descriptor: name });
      if (name === "private_data_specifier_descriptor") reader.specifier = values.private_data_specifier as number;
      if (inner.atEnd) return values;
    } catch (error) {
      // One malformed descriptor must not hide the table around it.
      if (!(error instanceof TableError)) throw error;
    }
  }
  return { descriptor: "unknown", tag, data: new Uint8Array(body) };
}

/** A loop of descriptors. @param space what its tags mean, if not those of the MPEG and DVB tables */
export function descriptors(
  extent: Extent = {},
  space?: TagSpace,
): Field<readonly DescriptorInput[], Descriptor[], "default"> {
  const item = new Field({ kind: "descriptor" }, writeDescriptor, (reader) => readDescriptor(reader, space));
  const { shape, write, read, traits } = list(item, extent);
  const readLoop = (reader: BitReader): unknown => {
    reader.specifier = 0;
    return read(reader);
  };
  return new Field(shape, write, readLoop, traits);
}

/** The bytes of a descriptor, with its tag and length. */
export function encodeDescriptor(descriptor: DescriptorInput, options: WriteOptions = {}): Uint8Array {
  const writer = new BitWriter(options);
  writeDescriptor(writer, descriptor);
  return new Uint8Array(writer.written);
}

/** Reads descriptors that lie end to end. */
export function decodeDescriptors(loop: Uint8Array, options: ReadOptions & { space?: TagSpace } = {}): Descriptor[] {
  return descriptors({}, options.space).read(new BitReader(loop, options, false)) as Descriptor[];
}

/** The first descriptor of that name in a loop. */
export function findDescriptor<Name extends Descriptor["descriptor"]>(
  loop: readonly Descriptor[],
  name: Name,
): DescriptorNamed<Name> | undefined {
  return loop.find(({ descriptor }) => descriptor === name) as DescriptorNamed<Name> | undefined;
}
