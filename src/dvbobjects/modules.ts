/** Every module of `dvbobjects`. To add some, write a `ModuleSet` and list it here. */
import type { UserError } from "../core/errors.js";
import { errorCode } from "../io/system-error.js";
import { applicationModules } from "./classes/application.js";
import { atscModules } from "./classes/atsc.js";
import { baseModules } from "./classes/bases.js";
import { dataCarouselModules } from "./classes/data-carousel.js";
import { dsmccModules } from "./classes/dsmcc.js";
import { dvbDescriptorModules } from "./classes/dvb-descriptors.js";
import { isdbModules } from "./classes/isdb.js";
import { mpegDescriptorModules } from "./classes/mpeg-descriptors.js";
import { tableModules } from "./classes/tables.js";
import { teletextModules } from "./classes/teletext.js";
import { type Call, Instance, type ModuleSet, PythonError, type Result } from "./native.js";

export const MODULES: ModuleSet = {
  ...baseModules,
  ...mpegDescriptorModules,
  ...dvbDescriptorModules,
  ...tableModules,
  ...applicationModules,
  ...atscModules,
  ...isdbModules,
  ...dsmccModules,
  ...dataCarouselModules,
  ...teletextModules,
};

/**
 * Runs what the Python package asks for.
 * @param name `module function`, or `module class method`
 */
export function callCodec(name: string, call: Call): Result {
  const [module, member, method] = name.split(" ");
  const { classes = {}, functions = {} } = MODULES[module];
  if (method === undefined) return functions[member](call);
  const [self, ...values] = call.values;
  if (!(self instanceof Instance)) throw new PythonError("TypeError", `${member}.${method}() needs an object`);
  return classes[member].methods?.[method](self, { ...call, values });
}

/** The built-in exception that a script gets for an error of the codec's. */
export function exceptionNameOf(error: UserError): string {
  if (error instanceof PythonError) return error.type;
  return errorCode(error.cause) ? "IOError" : "ValueError";
}
