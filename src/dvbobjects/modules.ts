/** Every module that scripts can import, beyond the engine's own. To add some, write a `ModuleSet` and list it here. */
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
import type { ModuleSet } from "./native.js";
import { dateutilModules } from "./stdlib/dateutil.js";
import { formatModules } from "./stdlib/formats.js";
import { struct } from "./stdlib/struct.js";
import { systemModules } from "./stdlib/system.js";

export const MODULES: ModuleSet = {
  struct,
  ...systemModules,
  ...formatModules,
  ...dateutilModules,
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
