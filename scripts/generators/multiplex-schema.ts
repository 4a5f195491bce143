/** The JSON Schema of multiplex files, and the manual's table of their settings. */
import { multiplexSettings } from "../../src/playout/settings/multiplex-file.js";

interface Schema {
  description?: string;
  default?: unknown;
  enum?: string[];
  anyOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
}

function fieldsOf(schema: Schema): Schema | undefined {
  return schema.properties ? schema : schema.anyOf?.map(fieldsOf).find(Boolean);
}

function rows(parent: Schema, prefix: string): string[] {
  const { properties = {}, required = [] } = fieldsOf(parent) ?? {};
  return Object.entries(properties).flatMap(([name, field]) => {
    const choices = (field.enum ?? field.anyOf?.at(-1)?.enum)?.join(", ");
    const fallback = required.includes(name) ? "required" : `${field.default ?? ""}`;
    const row = `| \`${prefix}${name}\` | ${fallback} | ${field.description}${choices ? `: ${choices}` : ""} |\n`;
    return name === "play" || name === "announcements"
      ? row
      : [row, ...rows(field, name === "services" ? "" : `${prefix}${name}.`)];
  });
}

const schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "A multiplex for tscast",
  ...multiplexSettings.schema,
};
const all = rows(schema as Schema, "");
const split = all.findIndex((row) => row.startsWith("| `services`")) + 1;
const HEAD = "| Setting | Default | Meaning |\n| --- | --- | --- |\n";

export default {
  "docs/multiplex.schema.json": `${JSON.stringify(schema, null, 1)}\n`,
  "docs/multiplex-file.md": `<!-- Made by \`npm run generate\` from src/playout/settings/multiplex-file.ts. -->
# The multiplex file

Every setting that [tscast](tscast.md) reads. Editors can check a file against [the JSON Schema](multiplex.schema.json).
Paths are relative to the file. One item stands for a list of one, and a single word for a group's main setting, as in
\`video: hd\`. The entries of \`schedule.play\` and \`announcements\` are those of \`playlist\`.

## The multiplex

${HEAD}${all.slice(0, split).join("")}
## Each service

Give exactly one of \`playlist\`, \`folder\`, \`schedule\` and \`feed\`.

${HEAD}${all.slice(split).join("")}`,
};
