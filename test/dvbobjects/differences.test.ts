/** Where OpenCaster's bytes are wrong. Each expectation is worked out from the standard's syntax. */
import { beforeAll, expect, test } from "vitest";
import { cleanUp, succeed, writeScratch } from "../support/shell.js";

const EIT =
  "event_information_section(table_id=0x50, service_id=1, transport_stream_id=2, original_network_id=3, last_segment_section_number=0, event_loop=[]";
const TRIPLET = "original_network_id=1, transport_stream_id=2, service_id=3";
const TARGETS =
  "target_descriptor_loop=[target_serial_number_descriptor(serial_data_bytes='A')], operational_descriptor_loop=[]";
const VIDEO = "video_stream_descriptor(multiple_frame_rate_flag=0, constrained_parameter_flag=0, still_picture_flag=0";
const CRC = ".{8}";

/** The row, the module, the object, and a pattern for its bytes or its error. */
const ROWS = [
  ["D1", "PSI.EIT", `${EIT}, **numbers)`, `50f00f0001c3000000020003 00 50${CRC}`],
  ["D1", "PSI.EIT", `${EIT}, private_indicator=0, **numbers)`, "50b0.*"],
  [
    "D1",
    "PSI.UNT",
    "update_notification_section(action_type=1, OUI=0x010204, processing_order=0, common_descriptor_loop=[], compatibility_descriptor_loop=[], **numbers)",
    `4bf00f 0107 c30000 010204 00 f000${CRC}`,
  ],
  [
    "D1",
    "SBTVD.SDTT",
    "software_download_trigger_table(maker_id=1, model_id=2, transport_stream_id=1, original_network_id=1, service_id=1, contents=[], **numbers)",
    "c3f0.*",
  ],
  [
    "D1",
    "PSI.TVCT",
    "terrestrial_virtual_channel_section(transport_stream_id=1, ATSC_protocol_version=0, channels_loop=[], additional_descriptors_loop=[], **numbers)",
    "c8f0.*",
  ],
  ["D1", "PSI.ATSC_EIT", "event_information_section(source_id=1, event_loop=[], **numbers)", "cbf0.*"],
  [
    "D1",
    "PSI.ETT",
    "extended_text_table_section(ETT_table_id_extension=0, ETM_id=1, extended_text_message=multiple_string_structure(string_loop=[]), **numbers)",
    "ccf0.*",
  ],
  ["D2", "PSI.EIT", `${EIT}, last_table_id=0x51, **numbers)`, `.{24}00 51${CRC}`],
  [
    "D3",
    "PSI.PMT",
    "association_tag_descriptor(association_tag=11, use=0, selector_lenght=0, transaction_id=1, timeout=2, private_data='')",
    "140d 000b 0000 08 00000001 00000002",
  ],
  [
    "D3",
    "PSI.PMT",
    "association_tag_descriptor(association_tag=11, use=1, selector_lenght=0, selector_bytes='ab', privatedata='c')",
    "1408 000b 0001 02 6162 63",
  ],
  ["D4", "PSI.PMT", "application_signalling_descriptor(application_type=0x10, AIT_version=1)", "6f03 8010 e1"],
  ["D5", "DSMCC.STE", "stream_event_do_it_now_descriptor(event_id=1, private_data='')", "1a0a 0001 fffffffe 00000000"],
  [
    "D5",
    "DSMCC.STE",
    "stream_event_descriptor(event_id=1, eventNPT=1 << 32, private_data='', reserved=0)",
    "1a0a 0001 00000001 00000000",
  ],
  [
    "D5",
    "DSMCC.STE",
    "stream_event_ginga_descriptor(event_id=1, sequence_number=0, final_flag=1)",
    "1a0e 0001 fffffffe 00000000 03000100",
  ],
  ["D8", "PSI.SIT", "service_loop_item(service_ID=1, running_status=4, service_descriptor_loop=[])", "0001 c000"],
  ["D9", "PSI.BAT", "bouquet_name_descriptor(bouquet_name='A')", "470141"],
  [
    "D10",
    "PSI.UNT",
    `unt_compatibility_descriptor_loop_item(compatibility_descriptor='00016262'.decode('hex'), ${TARGETS})`,
    "0004 00016262 0007 f003080141 f000",
  ],
  [
    "D10",
    "PSI.UNT",
    `unt_compatibility_descriptor_loop_item(compatibility_descriptor='00020000'.decode('hex'), ${TARGETS})`,
    "0002 0000 0007 f003080141 f000",
  ],
  [
    "D13",
    "PSI.PMT",
    "subtitling_descriptor(subtitling_data_descriptor_loop=[subtitling_data_descriptor_loop_item(subtitling_type=16, composition_page_id=1, ancillary_page_id=2)])",
    "5908 646575 10 0001 0002",
  ],
  ["D14", "PSI.PMT", "vbi_data_descriptor_loop_item(field_parity=1, line_offset=7)", "e7"],
  [
    "D15",
    "PSI.PMT",
    "audio_stream_descriptor(free_format_flag=0, ID=1, layer=2, variable_rate_audio_indicator=0)",
    "030167",
  ],
  [
    "D16",
    "PSI.PMT",
    `${VIDEO}, frame_rate_code=6, MPEG_1_only_flag=0, profile_and_level_indication=0x48, chroma_format=1, frame_rate_extension_flag=0)`,
    "0203 30 48 5f",
  ],
  ["D16", "PSI.PMT", `${VIDEO}, frame_rate_core=6, MPEG_1_only_flag=1)`, "0201 34"],
  [
    "D17",
    "PSI.PMT",
    "carousel_identifier_descriptor(carousel_ID=1, format_ID=1, module_version=2, module_ID=3, block_size=4, module_size=0x10005, compression_method=6, original_size=7, timeout=8, object_key_data='k', private_data='')",
    "1316 00000001 01 02 0003 0004 00010005 06 00000007 08 016b",
  ],
  ["D18", "PSI.EIT", "PDC_descriptor(day=31, month=12, hour=23, minute=59)", "6903 ffe5fb"],
  [
    "D19",
    "PSI.INT",
    `ip_mac_notification_section(platform_id=0x010204, processing_order=0, platform_descriptor_loop=[], association_loop=[association_loop_item(${TARGETS})], **numbers)`,
    `4cf016 0107 c30000 010204 00 f000 f003080141 f000${CRC}`,
  ],
  [
    "D20",
    "PSI.INT",
    "target_IP_address_descriptor(IPv4_addr_mask=0xffffff00, IPv4_addr_bytes='abcd')",
    "0908 ffffff00 61626364",
  ],
  [
    "D20",
    "PSI.INT",
    "target_IPv6_address_descriptor(IPv6_address_mask='a' * 16, IPv6_address_bytes='b' * 16)",
    "0a20 (61){16}(62){16}",
  ],
  [
    "D21",
    "PSI.SDT",
    "telephone_descriptor(foreign_availability=1, connection_type=2, country_prefix_length=0, country_prefix_bytes='0', international_area_code_bytes='39', operator_code_bytes='', national_area_code_bytes='2', core_number_bytes='123')",
    "570a e2 a8 93 30 3339 32 313233",
  ],
  ["D22", "PSI.PMT", "private_data_descriptor(private_data_indicator=5)", "0f04 00000005"],
  ["D22", "PSI.PMT", "private_data_descriptor()", /private_data_descriptor.private_data_indicator is missing/],
  [
    "D23",
    "HBBTV.Descriptors",
    `transport_protocol_descriptor(protocol_id=1, transport_protocol_label=1, remote_connection=1, component_tag=9, ${TRIPLET})`,
    "020b 0001 01 ff 000100020003 09",
  ],
  [
    "D23",
    "MHP.Descriptors",
    "transport_protocol_descriptor(protocol_id=1, transport_protocol_label=1, remote_connection=1, component_tag=9)",
    /original_network_id is missing/,
  ],
  [
    "D23",
    "MHP.Descriptors",
    "transport_protocol_descriptor(protocol_id=3, transport_protocol_label=1, URL_base='a', URL_extensions=[])",
    "0206 0003 01 0161 00",
  ],
  [
    "D23",
    "HBBTV.Descriptors",
    "transport_protocol_descriptor(protocol_id=2, transport_protocol_label=1, selector_bytes='a')",
    "0204 0002 01 61",
  ],
  ["D24", "MHP.Descriptors", "dvb_html_application_descriptor(parameter='a')", "0804 02 0001 61"],
  [
    "D25",
    "DSMCC.Descriptors",
    "object_carousel_info(leak_rate=5, object_names=['a'])",
    "bf (ff){12} c00005 646575 0161",
  ],
  [
    "D26",
    "DSMCC.Descriptors",
    "npt_endpoint_descriptor(NPT_start=1, NPT_stop=2, private_data='')",
    "180e fffe00000001 fffffffe00000002",
  ],
  [
    "D26",
    "DSMCC.Descriptors",
    "npt_reference_descriptor(post_continuity_indicator=0, content_id=0, STC_reference=1, NPT_reference=2, scale_numerator=1, scale_denominator=1)",
    "1712.*",
  ],
  ["D26", "DSMCC.Descriptors", "npt_endpoint_descriptor(NPT_start=1, NPT_stop=2, descriptor_tag=2)", "020e.*"],
  [
    "D27",
    "PSI.PMT",
    "supplementary_audio_descriptor(mix_type=1, editorial_classification=1, ISO_639_language_code='', private_data_bytes='')",
    "7f02 06 86",
  ],
  [
    "D28",
    "SBTVD.SDTT",
    "download_content_descriptor(reboot=0, add_on=0, component_size=1, download_id=2, time_out_value_DII=3, leak_rate=0, component_tag=4, compatibility_descriptor_bytes='', modules_info_bytes=None, privateData='', text_data='')",
    "c912 07 00000001 00000002 00000003 000003 04 00",
  ],
  ["D29", "ATSC.Descriptors", "AC3_audio_stream_descriptor()", /AC3_audio_stream_descriptor is not supported/],
  [
    "D29",
    "MPEG.DVBH_Descriptors",
    `linkage_descriptor(${TRIPLET}, linkage_type=10, table_type=1, private_data_bytes='')`,
    "4a08 0002 0001 0003 0a 01",
  ],
  ["D30", "PSI.TDT", "time_date_section(year=138, month=4, day=24, hour=0, minute=0, second=0)", "707005 0001 000000"],
  [
    "D31",
    "PSI.PAT",
    "program_loop_item(program_number=1, PID=8192)",
    /program_loop_item.PID: 8192 is not a whole number from 0 to 8191/,
  ],
  [
    "D31",
    "PSI.PMT",
    "ISO_639_language_descriptor(ISO_639_language_code='en', Audio_type=0)",
    /ISO_639_language_descriptor.ISO_639_language_code: takes 2 bytes, but must take 3/,
  ],
  [
    "D31",
    "PSI.PMT",
    "ISO_639_language_descriptor(Audio_type=256)",
    /ISO_639_language_descriptor.Audio_type: 256 is not/,
  ],
  ["D31", "PSI.NIT", "network_descriptor(network_name='a' * 256)", /network_descriptor: takes 256 bytes/],
  [
    "D31",
    "PSI.CAT",
    "conditional_access_section(ca_descriptor_loop=[], section_max_size=11, **numbers)",
    /takes 12 bytes, above the limit of 11/,
  ],
  [
    "D31",
    "PSI.PMT",
    "teletext_descriptor_loop_item(ISO639_language_code='ita', type=1, magazine_number=8, page_number=0x88)",
    "697461 08 88",
  ],
  [
    "D6",
    "MPEG.EBUTeletext",
    "EBUTeletext(data_unit_id=2, field_parity=1, line_offset=7, magazine=1, row=5, chars=' ' * 40)",
    "022c e7 e4.*",
  ],
  // Hamming 8/4 for 0 is a8, and for 8 is 0b, once reversed. M1 is the top bit of the fourth nibble.
  ["D7", "MPEG.EBUTeletext", "EBUTeletextLink(magazine=1, page=0, subpage=0)", "a8a8a8a8a8a8"],
  ["D7", "MPEG.EBUTeletext", "EBUTeletextLink(magazine=8, page=0, subpage=0)", "a8a8a80ba8a8"],
  ["D11", "DVB.DataCarousel", "generated(Group('DII', 0x80050002, 5, 1, 4066))", "3b.{4} 0002 c1 0000.*"],
  ["D11", "DVB.DataCarousel", "generated(SuperGroup('DSI', 0x80050000, 5))", "3b.{4} 0000 c1 0000.*"],
  [
    "D12",
    "DVB.DataCarousel",
    "generated(Group('DII', 2, 0, 1, 4066), compatibilityDescriptor='AB')",
    `.{40} 00000001 0fe2 0{20} 0000 0000 0000${CRC}`,
  ],
  [
    "D12",
    "DVB.DataCarousel",
    "generated(SuperGroup('DSI', 0, 0), compatibilityDescriptor='XY', groups=[generated(Group('DII', 2, 0, 1, 4066), compatibilityDescriptor='AB')])",
    `.{40} f{40} 0000 0012 0001 00000002 00000000 00024142 0000 0000${CRC}`,
  ],
];

const GENERATED = "def generated(made, **fields):\n  made.set(**fields)\n  made.generate('.')\n  return made\n";

let results = [];

beforeAll(() => {
  const steps = ROWS.map(
    ([, module, code]) =>
      `from dvbobjects.${module} import *\ntry: print ${code}.pack().encode('hex')\nexcept Exception, error: print error\n`,
  );
  writeScratch(
    "rows.py",
    `numbers = dict(version_number=1, section_number=0, last_section_number=0)\n${GENERATED}${steps.join("")}`,
  );
  results = succeed("tables2ts rows.py").text.split("\n");
  cleanUp();
});

test.each(ROWS.map((row, index) => [row[0], row[2].replace(/\(.*/, ""), index, row[3]]))(
  "%s: %s",
  (_, __, index, expected) => {
    expect(results[index]).toMatch(
      typeof expected === "string" ? new RegExp(`^${expected.replaceAll(" ", "")}$`) : expected,
    );
  },
);
