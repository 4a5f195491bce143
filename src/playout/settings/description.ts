// Made by `npm run generate` from multiplex-file.ts.
// biome-ignore-all format: generated

type OneOrMore<Item> = Item | readonly Item[];

/** What a multiplex file holds. */
export interface MultiplexDescription {
  /** for editors */
  $schema?: string | number;
  /** the version of this file's format */
  format?: 1;
  /** the network's name */
  name?: string | number;
  /** bit/s; by default the modulation's, or else a little more than the services need */
  rate?: number | string;
  /** sets the rate, and is needed for a radio output */
  modulation?: {
    /** the standard */
    system?: "DVB-T" | "DVB-T2" | "DVB-C" | "DVB-S" | "DVB-S2";
    /** one that the system has; QAM64 unless given, or QPSK by satellite */
    constellation?: "QPSK" | "8PSK" | "16APSK" | "32APSK" | "QAM16" | "QAM32" | "QAM64" | "QAM128" | "QAM256";
    /** one that the system has; 2/3 unless given, or the nearest */
    code_rate?: "1/4" | "1/3" | "2/5" | "1/2" | "3/5" | "2/3" | "3/4" | "4/5" | "5/6" | "8/9" | "9/10" | "7/8";
    /** for DVB-T and T2; 1/4 unless given, or the nearest */
    guard?: "1/32" | "1/16" | "1/8" | "1/4" | "1/128" | "19/128" | "19/256";
    /** for DVB-T2, or 2k or 8k for DVB-T */
    mode?: "1k" | "2k" | "4k" | "8k" | "16k" | "32k";
    /** MHz; from 5 to 8 for DVB-T and T2, or 1.7 for T2 */
    bandwidth?: number;
    /** 6.9M for DVB-C and 27.5M for DVB-S and S2, unless given */
    symbol_rate?: number | string;
    /** the carrier in MHz; without it, a radio is tuned to 578 and the NIT names none */
    frequency?: number;
    /** dB, for a HackRF */
    gain?: number;
    /** whether DVB-T's and T2's shoulders are filtered; by default for a radio, not for I/Q samples */
    filter?: boolean;
    /** for DVB-S2 and T2; false unless given */
    short_frames?: boolean;
    /** for DVB-S2; false unless given */
    pilots?: boolean;
    /** for DVB-S2: 0.25, 0.2, or by default 0.35 */
    roll_off?: number;
    /** what the NIT says of DVB-S's or S2's transponder */
    satellite?: {
      /** the downlink in MHz; by default the carrier */
      frequency?: number;
      /** such as 19.2E or 30W; 0E unless given */
      position?: string | number;
      /** horizontal unless given */
      polarization?: "horizontal" | "vertical" | "left" | "right";
    };
    /** for DVB-T2; this and the next three are by default chosen for the highest rate */
    pilot_pattern?: number;
    /** in a DVB-T2 frame */
    data_symbols?: number;
    /** in a DVB-T2 frame */
    fec_blocks?: number;
    /** in a DVB-T2 frame, or 0 for no time interleaving */
    ti_blocks?: number;
    /** of DVB-T2's signalling; QAM64 unless given */
    l1_constellation?: "BPSK" | "QPSK" | "QAM16" | "QAM64";
    /** for DVB-T2; by default true from 8k up */
    extended_carriers?: boolean;
    /** of DVB-T2's constellation; true unless given */
    rotation?: boolean;
    /** T2_system_id; 1 unless given */
    system_id?: number;
    /** for DVB-T2; 0 unless given */
    cell_id?: number;
  } | string | number;
  /** the outputs */
  to?: OneOrMore<string | number>;
  /** unique within the network */
  transport_stream_id?: number;
  /** an ISO 3166 code such as GBR: signals as that country's sets expect */
  country?: string | number;
  /** of the NIT */
  network_id?: number;
  /** by default the country's, or else the network_id */
  original_network_id?: number;
  /** the private_data_specifier of channel numbers; by default the country's, or else 0x28 */
  channel_number_specifier?: number;
  /** for all names and guide text that it can hold; by default ISO-6937, then the country's */
  character_table?: "ISO-6937" | "ISO-8859-15" | "ISO-8859-9" | "ISO-8859-5" | "ISO-8859-7" | "ISO-8859-6" | "ISO-8859-8" | "ISO-8859-11" | "ISO-8859-13" | "ISO-8859-10" | "ISO-8859-14" | "ISO-8859-1" | "ISO-8859-2" | "ISO-8859-3" | "ISO-8859-4" | "UTF-8" | "UTF-16";
  /** for the TOT and age ratings; by default the country, or else the time zone's */
  tot_country?: string | number;
  /** the TOT's country_region_id, in a country with several time zones */
  tot_region?: number;
  /** an ISO 639-2 code */
  language?: string | number;
  /** of schedules, the guide and the time tables; by default the country's, or else the system's */
  timezone?: string | number;
  /** an XMLTV file or an epg-web database; without one, the slots and playlists are the guide */
  guide?: string | number;
  /** where encoded clips are kept */
  cache?: {
    /** by default tscaster in the user's cache folder */
    folder?: string | number;
    /** its most bytes, as 500M or 20G; by default half of its disk */
    limit?: string | number;
  } | string | number;
  /** the file that brings back what was on air after a restart; by default one in $XDG_STATE_HOME */
  state?: string | number;
  /** a CSV file that gets a line for each thing played */
  as_run?: string | number;
  /** pictures and clips that are kept ready, for an operator to put on air */
  announcements?: OneOrMore<{
    /** a media file or picture, a folder of them, or a list in an .m3u, .m3u8 or .txt file */
    file: string | number;
    /** the sound, if it is in a file of its own */
    audio?: string | number;
    /** SubRip, WebVTT, ASS or EBU STL; by default film.en.srt or film.srt beside film.mp4 */
    subtitles?: string | number;
    /** for the guide; by default the file's own title tag, or else its name */
    title?: string | number;
    /** for the guide; by default the file's own description or comment tag */
    description?: string | number;
    /** where in the file to start, as 90 or 1:30 */
    in?: string | number;
    /** where in the file to stop */
    out?: string | number;
    /** how long a picture is shown; by default the service's `duration` */
    duration?: string | number;
    /** the first day on which it is played, with or without a time */
    from?: string | number;
    /** the last day on which it is played, with or without a time */
    until?: string | number;
  } | string | number>;
  /** a software update for receivers */
  firmware?: {
    /** the firmware file */
    image: string | number;
    /** the maker's IEEE identifier */
    oui: number;
    /** of the receiver */
    model: number;
    /** of the firmware */
    version: number;
    /** of the carousel; below 10k, receivers may miss it */
    rate?: number | string;
  };
  /** the television and radio services */
  services: OneOrMore<{
    /** the name in channel lists */
    name: string | number;
    /** by default the network's name */
    provider?: string | number;
    /** service_id; by default the first free number */
    id?: number;
    /** the channel number: up to 999, or 9999 for NorDig */
    number?: number;
    /** whether it has sound alone */
    radio?: boolean;
    /** of the sound and the text; by default the first of audio.languages, or the multiplex's */
    language?: string | number;
    /** clips to loop */
    playlist?: OneOrMore<{
      /** a media file or picture, a folder of them, or a list in an .m3u, .m3u8 or .txt file */
      file: string | number;
      /** the sound, if it is in a file of its own */
      audio?: string | number;
      /** SubRip, WebVTT, ASS or EBU STL; by default film.en.srt or film.srt beside film.mp4 */
      subtitles?: string | number;
      /** for the guide; by default the file's own title tag, or else its name */
      title?: string | number;
      /** for the guide; by default the file's own description or comment tag */
      description?: string | number;
      /** where in the file to start, as 90 or 1:30 */
      in?: string | number;
      /** where in the file to stop */
      out?: string | number;
      /** how long a picture is shown; by default the service's `duration` */
      duration?: string | number;
      /** the first day on which it is played, with or without a time */
      from?: string | number;
      /** the last day on which it is played, with or without a time */
      until?: string | number;
    } | string | number>;
    /** a folder whose media files are looped in order of name */
    folder?: string | number;
    /** clips by the clock */
    schedule?: OneOrMore<{
      /** HH:MM or HH:MM:SS for every day, or a date and time for once */
      at: string | number;
      /** the days on which a daily slot applies */
      days?: OneOrMore<"sun" | "mon" | "tue" | "wed" | "thu" | "fri" | "sat">;
      /** the clips, played from the slot's start until the next slot's */
      play?: OneOrMore<{
        /** a media file or picture, a folder of them, or a list in an .m3u, .m3u8 or .txt file */
        file: string | number;
        /** the sound, if it is in a file of its own */
        audio?: string | number;
        /** SubRip, WebVTT, ASS or EBU STL; by default film.en.srt or film.srt beside film.mp4 */
        subtitles?: string | number;
        /** for the guide; by default the file's own title tag, or else its name */
        title?: string | number;
        /** for the guide; by default the file's own description or comment tag */
        description?: string | number;
        /** where in the file to start, as 90 or 1:30 */
        in?: string | number;
        /** where in the file to stop */
        out?: string | number;
        /** how long a picture is shown; by default the service's `duration` */
        duration?: string | number;
        /** the first day on which it is played, with or without a time */
        from?: string | number;
        /** the last day on which it is played, with or without a time */
        until?: string | number;
      } | string | number>;
      /** a live stream to play; any clips then stand in while it is silent */
      feed?: {
        /** a FIFO, a device, or an address: udp://, rtp, tcp, srt, rist, http(s), rtsp or rtmp */
        from: string | number;
        /** which of the feed's services; by default the first */
        service?: number;
        /** the most that it sends, for the budget */
        rate?: number | string;
        /** whether to encode it to the service's video and audio, which then set its rate */
        encode?: boolean;
      } | string | number;
      /** whether the clips loop, rather than give way to filler */
      repeat?: boolean;
      /** by default the service's */
      shuffle?: boolean;
      /** makes the slot one programme in the guide, with this title */
      title?: string | number;
      /** of that programme */
      description?: string | number;
    }>;
    /** whether each round of the clips has another order */
    shuffle?: boolean;
    /** how many seconds each picture is shown; by default 10 */
    duration?: string | number;
    /** files, folders or lists of sound, which runs on behind the slides */
    music?: OneOrMore<string | number>;
    /** a live stream to pass on */
    feed?: {
      /** a FIFO, a device, or an address: udp://, rtp, tcp, srt, rist, http(s), rtsp or rtmp */
      from: string | number;
      /** which of the feed's services; by default the first */
      service?: number;
      /** the most that it sends, for the budget */
      rate?: number | string;
      /** whether to encode it to the service's video and audio, which then set its rate */
      encode?: boolean;
    } | string | number;
    /** outputs that get this service alone, for IPTV */
    to?: OneOrMore<string | number>;
    /** a clip to play in place of black and silence */
    filler?: string | number;
    /** what clips must be, or are encoded to; by default that of the first transport or elementary stream, or else sd */
    video?: {
      /** sd is MPEG-2 at 720x576 (or 480) and 3.5M; hd is H.264 at 1920x1080 and 6M */
      preset?: "sd" | "hd";
      /** in place of the preset's */
      codec?: "mpeg2" | "h264" | "hevc";
      /** in place of the preset's */
      size?: string | number;
      /** 25 unless given */
      frame_rate?: number;
      /** in place of the preset's */
      rate?: number | string;
      /** whether what is encoded is, as 576i and 1080i sets expect */
      interlaced?: boolean;
    } | string | number;
    /** as for video; what is encoded is at 48 kHz */
    audio?: {
      /** by default mp2, or ac3 for 5.1 */
      codec?: "mp2" | "ac3" | "eac3" | "aac";
      /** bit/s of each language; by default 192k, or 384k for 5.1 */
      rate?: number | string;
      /** 2, or 5.1 to keep the surround sound of what is encoded */
      channels?: string | number;
      /** up to 5, each on its own PID; by default the service's language */
      languages?: OneOrMore<string | number>;
    } | string | number;
    /** LUFS for every clip, or false for none; by default -23 for those that are encoded */
    loudness?: number | false;
    /** a PNG to put in a corner of every clip */
    logo?: {
      /** a PNG */
      file: string | number;
      /** where it goes */
      corner?: "top-right" | "top-left" | "bottom-right" | "bottom-left";
    } | string | number;
    /** its channel id in the guide; by default its name, if the guide has that */
    channel?: string | number;
    /** page files, or folders of them */
    teletext?: OneOrMore<string | number>;
    /** sends the clips' subtitles: a teletext page such as 888, or dvb */
    subtitles?: {
      /** teletext, or dvb for bitmaps in any script */
      format?: "teletext" | "dvb";
      /** the teletext page, by default 888; with dvb, it adds teletext subtitles too */
      page?: string | number;
      /** for dvb, up to 5; by default the service's language */
      languages?: OneOrMore<string | number>;
    } | string | number;
    /** an HbbTV application that starts by itself */
    hbbtv?: {
      /** an application on the web */
      url?: string | number;
      /** an application to broadcast */
      folder?: string | number;
      /** its first page; by default index.html */
      entry?: string | number;
      /** of the carousel */
      rate?: number | string;
      /** a file of stream events, as for tshbbtv, timed from the start of the broadcast */
      events?: string | number;
      /** a FIFO through which those events are fired live */
      fire?: string | number;
    } | string | number;
    /** scrambles the service with a fixed key */
    biss?: {
      /** the key in hex digits, in quotes */
      key?: string | number;
      /** a file that holds it */
      file?: string | number;
      /** an environment variable that holds it */
      env?: string | number;
      /** a file that holds the injected id, for an encrypted key */
      id_file?: string | number;
    } | string | number;
  }>;
}
