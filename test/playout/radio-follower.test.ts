import { expect, test } from "vitest";
import { RadioFollower } from "../../src/playout/output/radio-follower.js";
import { seeded } from "../support/streams.js";

test.each([-100, -20, 0, 35, 100])("over a day, the stream keeps the pace of a radio that is %i ppm off", (ppm) => {
  const follower = new RadioFollower();
  const random = seeded(1);
  let delay = 0;
  let worst = 0;
  for (let time = 0; time < 86_400; time += 0.2) {
    const played = time - delay / 1000;
    const transmitted = time * (1 + ppm / 1e6);
    // It takes the stream in blocks, a little ahead of what it sends.
    delay += follower.follow(transmitted + 0.1 + 0.075 * random(), played, 0.2);
    worst = Math.max(worst, Math.abs(transmitted - played));
  }
  expect(worst).toBeLessThan(0.08);
});

test("the lead that a radio uses up during stalls is won back", () => {
  const follower = new RadioFollower();
  let delay = 0;
  for (let step = 1; step < 5 * 43_200; step++) {
    if (step % 18_000 === 0 && step < 100_000) delay += 200;
    delay += follower.follow(step / 5, step / 5 - delay / 1000, 0.2);
  }
  expect(Math.abs(delay)).toBeLessThan(20);
});
