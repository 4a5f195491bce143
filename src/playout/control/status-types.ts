/** What the console's API and the library tell of a multiplex. Fields may be added; none will be taken away. */

/** Times are ISO 8601, and rates are bit/s. */
export interface MultiplexStatus {
  version: 1;
  name: string;
  /** That of the stream as it goes on air. */
  time: string;
  timeZone: string;
  services: ServiceStatus[];
  budget: { available: number; needed: number; lines: { owner: string; what: string; rate: number }[] };
  outputs: { name: string; droppedPackets: number; problem: string | null }[];
  feeds: { name: string; service: number; state: "on air" | "silent" }[];
  /** `waiting` counts the clips that are not ready yet, these included. */
  encodes: { running: string[]; waiting: number };
  /** The oldest first, up to 100. */
  problems: Problem[];
  problemCount: number;
  /** The latest lines of the log, the newest first. */
  events: { time: string; message: string }[];
  /** With `services` null, it is on all. */
  announcement: { title: string; services: number[] | null; since: string } | null;
}

export interface ServiceStatus {
  id: number;
  name: string;
  number: number | null;
  isRadio: boolean;
  isScrambled: boolean;
  /** `filler` is what the schedule plans, and `standing in` is filler for something that has failed or is not ready. */
  state: "playing" | "feed" | "announcement" | "filler" | "standing in";
  /** Whether an operator has put something on air, or next. */
  isSteered: boolean;
  /** Over the latest second or more. */
  rate: number;
  /** `progress` is from 0 to 1. */
  now: { title: string; start: string | null; end: string | null; progress: number | null };
  next: { title: string; start: string | null };
}

export interface Problem {
  /** Such as "clip" or "output". */
  kind: string;
  name: string;
  why: string;
  cure: string;
  since: string;
}

export interface ClipChoice {
  id: string;
  title: string;
  file: string;
  /** Null until it is ready. */
  seconds: number | null;
}

/** What can be put on air in a service. */
export interface ServiceChoices {
  /** Up to 200 of `clipCount`. */
  clips: ClipChoice[];
  clipCount: number;
  feeds: string[];
  /** The names of its HbbTV stream events. */
  events: string[];
}

/** It has `clip`, which is an id, title, path or file name; or else `feed`, which is a name among the choices. */
export interface PlayRequest {
  clip?: string;
  feed?: string;
  /** By default `now`. */
  when?: "now" | "next";
}

/** It has `text`; or else `clip`, a picture or clip that the multiplex names. */
export interface AnnouncementRequest {
  text?: string;
  clip?: string;
  /** Service ids; by default all. */
  services?: number[];
}

export interface StreamEventRequest {
  name: string;
  /** Text, or `hex:` and pairs of hex digits. */
  data?: string;
}
