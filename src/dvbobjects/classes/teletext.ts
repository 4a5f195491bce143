/** `dvbobjects.MPEG.EBUTeletext`. */

import { HAMMING_8_4, REVERSED, WITH_PARITY } from "../../content/teletext/coding.js";
import {
  EBUTeletext,
  type EBUTeletextFields,
  EBUTeletextLink,
  HEADER_FLAGS,
  LINK_NAMES,
} from "../../content/teletext/ebu-teletext.js";
import { ROW, UNIT_ID } from "../../content/teletext/packets.js";
import { asNumber, type Instance, type ModuleSet, type NativeFunction, PythonError, packed } from "../native.js";
import { dvbModule } from "./bases.js";

/** The classes check each number's range themselves. */
function numbers<Name extends string>(self: Instance, ...names: Name[]): Record<Name, number> {
  return Object.fromEntries(names.map((name) => [name, self.uint(name, 32)])) as Record<Name, number>;
}

function fieldsOf(self: Instance): EBUTeletextFields {
  const id = numbers(self, "data_unit_id");
  if (id.data_unit_id === UNIT_ID.stuffing) return id;
  const common = { ...id, ...numbers(self, "field_parity", "line_offset", "magazine", "row") };
  if (common.row === ROW.links) {
    const links = LINK_NAMES.map((name) => [name, { pack: () => packed(self.get(name), self.place(name)) }]);
    return { ...common, ...numbers(self, "designation_code"), ...Object.fromEntries(links) };
  }
  const header = common.row === ROW.header ? numbers(self, "page", "subpage", "country_code", ...HEADER_FLAGS) : {};
  return { ...common, ...header, chars: self.bytes("chars") };
}

function lookUpIn(table: Uint8Array): NativeFunction {
  return ({ values }) => {
    const coded = table[asNumber(values[0], "the argument")];
    if (coded === undefined) throw new PythonError("ValueError", `${values[0]} is not from 0 to ${table.length - 1}`);
    return coded;
  };
}

export const teletextModules: ModuleSet = {
  "dvbobjects.utils.Hamming": { functions: { hamming84: lookUpIn(HAMMING_8_4) } },
  "dvbobjects.utils.ByteParity": { functions: { oddparity: lookUpIn(WITH_PARITY) } },
  "dvbobjects.utils.ByteInvert": { functions: { invert: lookUpIn(REVERSED) } },
  "dvbobjects.MPEG.EBUTeletext": dvbModule(
    {
      EBUTeletext: { methods: { pack: (self) => new EBUTeletext(fieldsOf(self)).pack() } },
      EBUTeletextLink: {
        methods: { pack: (self) => new EBUTeletextLink(numbers(self, "magazine", "page", "subpage")).pack() },
      },
      EBUTeletextUnits: { methods: { pack: (self) => Buffer.concat(self.packEach("unit_loop")) } },
    },
    ["utils.Hamming", "utils.ByteParity", "utils.ByteInvert"],
  ),
};
