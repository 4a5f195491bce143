/** The work of the thread that serves the services by HTTP. */
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout } from "node:timers/promises";
import { listenTcp } from "../../io/net/tcp.js";
import { now } from "../../io/timer.js";
import { ServiceSplitter } from "../../multiplexer/service-splitter.js";
import type { OutputJob } from "../output/output-job.js";
import { playRing } from "../output/ring-player.js";
import { Channel } from "./channel.js";
import { channelList, hlsPlaylist, type Listed } from "./playlists.js";
import { ServedGuide } from "./served-guide.js";

const MAX_VIEWERS = 250;
const MAX_CONNECTIONS = 800;
const MAX_GUIDE_READERS = 4;
/** Fewer, larger writes cost less, and every player buffers more than this. */
const INTERVAL_MS = 100;
/** A viewer is dropped when so much waits for it here, beyond what the system holds. Viewers share the bytes. */
const MAX_BEHIND = { seconds: 10, bytes: 48 << 20 };
const IDLE_SOCKET_MS = 30_000;
/** For all the channels that no one takes by HLS. */
const IDLE_ALLOWANCE = 64 << 20;
/** A first playlist waits for enough: players start three segments from the end (RFC 8216, 6.3.3). */
const FIRST_PLAYLIST = { segments: 4, patienceMs: 30_000 };
const HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Cache-Control": "no-cache",
  "X-Content-Type-Options": "nosniff",
};
const TYPES = {
  text: "text/plain; charset=utf-8",
  list: "audio/x-mpegurl; charset=utf-8",
  guide: "application/xml; charset=utf-8",
  hls: "application/vnd.apple.mpegurl",
  stream: "video/mp2t",
};

function reply(response: ServerResponse, status: number, body: string, type: string = TYPES.text): void {
  response.writeHead(status, { ...HEADERS, "Content-Type": type, "Content-Length": Buffer.byteLength(body) }).end(body);
}

function baseOf({ headers, socket }: IncomingMessage): string {
  const local = socket.localAddress?.includes(":") ? `[${socket.localAddress}]` : socket.localAddress;
  const host = /^[\w.:[\]-]+$/.test(headers.host ?? "") ? headers.host : `${local}:${socket.localPort}`;
  return `${headers["x-forwarded-proto"] === "https" ? "https" : "http"}://${host}`;
}

export class IptvServer {
  private readonly guide = new ServedGuide();
  private readonly splitter = new ServiceSplitter((section) => this.guide.take(section));
  private readonly channels = new Map<number, Channel>();
  private readonly viewers = new Map<ServerResponse, Channel>();
  private readonly server = createServer((request, response) => {
    this.answer(request, response).catch(() => response.destroy());
  });
  private services: readonly Listed[] = [];
  private guideReaders = 0;
  private time = 0;

  async listen(host: string, port: number): Promise<void> {
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.timeout = IDLE_SOCKET_MS;
    await listenTcp(host, port, this.server);
  }

  follow(services: readonly Listed[]): void {
    const { channels } = this;
    this.services = services;
    for (const [id, channel] of channels) {
      if (services.some((service) => service.id === id)) continue;
      for (const [response, watched] of this.viewers) if (watched === channel) response.destroy();
      channel.close();
      channels.delete(id);
      this.guide.forget(id);
    }
    // Numbered by the clock, segments do not start again after a restart, which would stop their players.
    const firstNumber = Math.floor(Date.now() / 1000) % 2 ** 31;
    for (const { id } of services) {
      const channel = channels.get(id) ?? new Channel(id, this.splitter, () => this.time, firstNumber);
      channel.allowance = IDLE_ALLOWANCE / services.length;
      channels.set(id, channel);
    }
  }

  async run(job: OutputJob): Promise<void> {
    await playRing(job, {
      intervalMs: INTERVAL_MS,
      holdsClock: false,
      take: (packets, seconds) => {
        this.time = seconds;
        this.splitter.push(packets);
      },
      tend: () => this.splitter.flush(),
    });
    for (const response of this.viewers.keys()) response.end();
    await setTimeout(INTERVAL_MS);
    this.server.close().closeAllConnections();
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.url?.split("?")[0] ?? "";
    if (request.method !== "GET" && request.method !== "HEAD")
      return reply(response.setHeader("Allow", "GET, HEAD"), 405, "it is read-only\n");
    if (path === "/playlist.m3u") return reply(response, 200, channelList(this.services, baseOf(request)), TYPES.list);
    if (path === "/guide.xml") return this.sendGuide(response);
    const [, id, rest, segment] = /^\/services\/(\d{1,5})(\.ts|\/index\.m3u8|\/(\d{1,15})\.ts)$/.exec(path) ?? [];
    const channel = this.channels.get(Number(id));
    if (!channel)
      return reply(response, 404, "try /playlist.m3u, /guide.xml, /services/ID.ts or /services/ID/index.m3u8\n");
    if (rest === ".ts") return this.sendStream(channel, request, response);
    channel.wantHls();
    return segment ? this.sendSegment(channel, Number(segment), response) : this.sendPlaylist(channel, response);
  }

  private async sendGuide(response: ServerResponse): Promise<void> {
    if (this.guideReaders >= MAX_GUIDE_READERS)
      return reply(response.setHeader("Retry-After", 5), 503, "the guide is busy\n");
    this.guideReaders++;
    try {
      response.writeHead(200, { ...HEADERS, "Content-Type": TYPES.guide });
      await pipeline(this.guide.write(this.services), response);
    } finally {
      this.guideReaders--;
    }
  }

  private sendStream(channel: Channel, request: IncomingMessage, response: ServerResponse): void {
    if (this.viewers.size >= MAX_VIEWERS) {
      reply(response.setHeader("Retry-After", 10), 503, `it has ${MAX_VIEWERS} viewers, and takes no more\n`);
      return;
    }
    // The stream has no end, so it needs no chunks, which old sets cannot read.
    response.useChunkedEncodingByDefault = false;
    response.writeHead(200, { ...HEADERS, "Content-Type": TYPES.stream }).flushHeaders();
    if (request.method === "HEAD") {
      response.end();
      return;
    }
    /** When each chunk that the system has not taken yet was written. */
    const unsent: number[] = [];
    const onSent = (): void => void unsent.shift();
    const send = (chunk: Buffer): void => {
      const isSlow =
        now() - (unsent[0] ?? now()) > 1000 * MAX_BEHIND.seconds || response.writableLength > MAX_BEHIND.bytes;
      if (isSlow) response.destroy();
      if (response.destroyed || response.writableEnded) return;
      unsent.push(now());
      response.write(chunk, onSent);
    };
    for (const chunk of channel.opening) send(chunk);
    channel.viewers.add(send);
    this.viewers.set(response, channel);
    response.on("close", () => {
      channel.viewers.delete(send);
      this.viewers.delete(response);
    });
  }

  private async sendPlaylist(channel: Channel, response: ServerResponse): Promise<void> {
    const deadline = now() + FIRST_PLAYLIST.patienceMs;
    while (channel.segments.length < FIRST_PLAYLIST.segments && now() < deadline && !response.destroyed)
      await setTimeout(INTERVAL_MS, undefined, { ref: false });
    if (channel.segments.length === 0) reply(response, 503, "the service has no pictures or sound just now\n");
    else reply(response, 200, hlsPlaylist(channel), TYPES.hls);
  }

  private sendSegment({ segments }: Channel, number: number, response: ServerResponse): void {
    const segment = segments.find((each) => each.number === number);
    if (!segment) {
      reply(response, 404, "that segment has gone\n");
      return;
    }
    response.writeHead(200, { ...HEADERS, "Content-Type": TYPES.stream, "Content-Length": segment.size });
    for (const chunk of segment.chunks) response.write(chunk);
    response.end();
  }
}
