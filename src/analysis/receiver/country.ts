/** Whether the signalling is what one country's sets expect. */
import { nationalRules } from "../../psi/countries.js";
import { channelNumbersIn, highestChannelNumber } from "../../psi/live/channel-numbers.js";
import { EIT_PID, NIT_PID, SDT_PID, TIME_PID } from "../../psi/live/pids.js";
import { serviceTypeIn } from "../../psi/live/stream-tables.js";
import { type Complaints, hex, type Reception } from "./complaint.js";
import { isForViewers } from "./decoding.js";
import { ownNitLoops } from "./listing.js";

/** Sets have these only where that alphabet is used. */
const ALPHABETS: Record<string, string> = {
  "ISO-8859-5": "Cyrillic",
  "ISO-8859-6": "Arabic",
  "ISO-8859-7": "Greek",
  "ISO-8859-8": "Hebrew",
  "ISO-8859-11": "Thai",
};

function checkNumbers(country: string, cure: string, reception: Reception, complaints: Complaints): void {
  const { channelNumberSpecifier: wanted } = nationalRules(country);
  const loops = ownNitLoops(reception);
  if (loops.length === 0) return;
  const all = channelNumbersIn(loops.flat());
  const numbers = new Map(all.filter(({ specifier }) => specifier === wanted).map((each) => [each.service_id, each]));
  if (numbers.size === 0 && all.length > 0) {
    const found = `the channel numbers are under specifier ${hex(all[0].specifier)}, but sets in ${country} read ${hex(wanted)}`;
    complaints.judge("Country_error", NIT_PID)(`${found}: ${cure}`);
    return;
  }
  const highest = highestChannelNumber(wanted);
  for (const { id, sdt } of reception.services) {
    if (!isForViewers(sdt && serviceTypeIn(sdt))) continue;
    const complain = complaints.judge("Country_error", NIT_PID, id);
    const number = numbers.get(id)?.logical_channel_number;
    if (number === undefined)
      complain("it has no channel number, so sets put it last or leave it out: give it one", "PAT", "NIT");
    else if (number > highest) complain(`its channel number is ${number}, above ${highest}: give it a lower one`);
  }
}

export function checkCountry(country: string, reception: Reception, complaints: Complaints): void {
  const { sdt, tot } = reception;
  const { originalNetworkId, characterTable } = nationalRules(country);
  const cure = `give tscast "country: ${country}", or tsremux --country ${country}`;
  const network = sdt?.[0].original_network_id;
  if (network !== undefined && originalNetworkId !== undefined) {
    const complain = complaints.judge("Country_error", SDT_PID);
    if (network !== originalNetworkId)
      complain(
        `the original network is ${hex(network)}, but sets in ${country} expect ${hex(originalNetworkId)}: in a closed network, ${cure}`,
      );
  }
  checkNumbers(country, cure, reception, complaints);
  const offsets = tot?.descriptor_loop.flatMap((each) =>
    each.descriptor === "local_time_offset_descriptor" ? each.local_time_offset_loop : [],
  );
  if (offsets || reception.isMissing("TOT")) {
    const complain = complaints.judge("Country_error", TIME_PID);
    if (!offsets?.some(({ country_code }) => country_code.toUpperCase() === country))
      complain(`no TOT gives the local time in ${country}, so sets may show the wrong time: ${cure}`);
  }
  for (const [id, tables] of reception.textTables) {
    for (const { source, encoding } of tables) {
      if (!ALPHABETS[encoding] || encoding === characterTable) continue;
      const text = source === "SDT" ? "its name" : "a title";
      complaints.judge(
        "Country_error",
        source === "SDT" ? SDT_PID : EIT_PID,
        id,
      )(
        `${text} selects the ${ALPHABETS[encoding]} character table, which sets in ${country} may lack: write it in the default table`,
      );
    }
  }
}
