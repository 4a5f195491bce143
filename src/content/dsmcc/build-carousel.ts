import { checkRate, checkWhole, type Warn } from "../../core/errors.js";
import { NULL_PID } from "../../core/packet.js";
import { packetizeSections } from "../../core/section-packetizer.js";
import { readFolder } from "./folder.js";
import { ObjectCarousel } from "./object-carousel.js";

export interface CarouselOptions {
  pid: number;
  carouselId: number;
  /** The stream's component tag. */
  associationTag: number;
  /** Of every module, from 0 to 255; by default 0. Raise it when the content changes. */
  version?: number;
  /** The bit/s that it will be sent at, which sets its timeouts. */
  rate?: number;
  log?: Warn;
}

/** One cycle of an object carousel, as packets to loop. It is what oc-update makes of that folder. */
export function buildCarousel(folder: string, options: CarouselOptions): Uint8Array {
  const { pid, carouselId, associationTag, version = 0, rate, log = () => {} } = options;
  checkWhole("pid", pid, 0, NULL_PID - 1);
  checkWhole("carouselId", carouselId, 0, 0xffffffff);
  checkWhole("associationTag", associationTag, 0, 0xffff);
  checkWhole("version", version, 0, 0xff);
  checkRate(rate);
  const carousel = new ObjectCarousel({ carouselId, associationTag, version, rate });
  carousel.update(readFolder(folder, log));
  return packetizeSections(pid, [...carousel.sections()]);
}
