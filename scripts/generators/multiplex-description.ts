/** The TypeScript type of what a multiplex file holds, for programs that give it as an object. */
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";

interface Schema {
  description?: string;
  type?: string | string[];
  const?: unknown;
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

function typeOf(schema: Schema, indent: string): string {
  const { anyOf, properties, required = [], type = [] } = schema;
  if (anyOf?.[0].items) return `OneOrMore<${typeOf(anyOf[0].items, indent)}>`;
  if (anyOf) return anyOf.map((each) => typeOf(each, indent)).join(" | ");
  if ("const" in schema) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((word) => JSON.stringify(word)).join(" | ");
  if (!properties) return [type].flat().join(" | ").replace("integer", "number");
  const inner = `${indent}  `;
  const fields = Object.entries(properties).map(
    ([name, field]) =>
      `${inner}/** ${field.description} */\n${inner}${name}${required.includes(name) ? "" : "?"}: ${typeOf(field, inner)};\n`,
  );
  return `{\n${fields.join("")}${indent}}`;
}

export default {
  "src/playout/settings/description.ts": `// Made by \`npm run generate\` from multiplex-file.ts.
// biome-ignore-all format: generated

type OneOrMore<Item> = Item | readonly Item[];

/** What a multiplex file holds. */
export interface MultiplexDescription ${typeOf(multiplexSettings.schema, "")}
`,
};
