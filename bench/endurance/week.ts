/** Seven days of a schedule at full speed, across the start of summer time, decoded by ffmpeg. */
import { MAKE_CLIPS, playSchedule } from "../../test/support/scheduled-days.js";
import { environment, record, scratch, shell } from "../harness.js";

shell(MAKE_CLIPS);
const { slots, programmes, worstSlot, worst } = await playSchedule(
  scratch,
  environment,
  "2027-03-24T19:29:00Z",
  7 * 86400,
);
record("worst start of a slot, ms", 1000 * worstSlot, { atMost: 40 }, `${slots} slots`);
record("worst start in the as-run log, ms", 1000 * worst.asRun, { atMost: 40 }, `${programmes} programmes`);
record("worst start in now/next, s", worst.present, { atMost: 1 }, "it counts in seconds");
record("worst start in the first EIT schedule, s", worst.schedule, { atMost: 1 });
record("worst start in the listing, s", worst.listing, { atMost: 1 });
