import { Socket } from "node:dgram";
import { expect, onTestFinished, test, vi } from "vitest";
import { UdpSender } from "../../../src/io/net/udp-sender.js";
import { freePort } from "../../support/shell.js";

vi.mock("../../../src/io/timer.js", () => ({ now: () => 100 * performance.now() }));

test("a sender closes though its interface has stopped, and says so", async () => {
  const warnings = [];
  const sender = await UdpSender.open({ host: "127.0.0.1", port: await freePort(), warn: (why) => warnings.push(why) });
  const queued = vi.spyOn(Socket.prototype, "getSendQueueCount").mockReturnValue(3);
  onTestFinished(() => queued.mockRestore());
  await sender.close();
  expect(warnings).toEqual([expect.stringContaining("its interface takes no more")]);
});
