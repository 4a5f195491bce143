import { describe, expect, test } from "vitest";
import { readAudioHeader } from "../../src/media/audio/header.js";
import { radioServiceType, receiverFor, whyAudioIsUnfit, whyVideoIsUnfit } from "../../src/media/receivers.js";
import { findVideoFormat } from "../../src/media/video/format.js";
import { levelLimits } from "../../src/media/video/levels.js";
import { mpeg2, mpegAudio } from "../support/media.js";

function video(codec, profile, level, size, frames, changes = {}) {
  const [width, height] = size.split("x").map(Number);
  const frameRate = frames && { frames, seconds: 1 };
  return { codec, profile, level, width, height, frameRate, chroma: "4:2:0", bitDepth: 8, ...changes };
}

describe("what receivers decode", () => {
  test.each([
    [video("MPEG-2", "Main", "Main", "720x576", 25), 0x01],
    [video("MPEG-2", "Main", "Main", "720x480", 30), 0x01],
    [video("MPEG-2", "Main", "High 1440", "720x576", 50), 0x11],
    [video("MPEG-2", "Main", "High", "1920x1080", 25), 0x11],
    [video("H.264", "Main", "3", "720x576", 25), 0x16],
    [video("H.264", "Constrained Baseline", "1b", "176x144", undefined), 0x16],
    [video("H.264", "High", "4", "720x576", 25), 0x19],
    [video("H.264", "High", "4.2", "1920x1080", 50), 0x19],
    [video("HEVC", "Main 10", "5.1", "3840x2160", 50, { bitDepth: 10 }), 0x1f],
    [video("HEVC", "Main 10", "4.1", "1920x1080", 50, { bitDepth: 10, isHdr: true }), 0x20],
    [video("HEVC", "Main 10", "5.2", "3840x2160", 100, { bitDepth: 10 }), 0x20],
  ])("%j is fit, as service type %i", (format, serviceType) => {
    expect(whyVideoIsUnfit(format)).toBeUndefined();
    expect(receiverFor(format).serviceType).toBe(serviceType);
    expect(whyVideoIsUnfit(format, serviceType)).toBeUndefined();
  });

  test.each([
    [video("MPEG-2", "4:2:2", "Main", "720x576", 25, { chroma: "4:2:2" }), /4:2:2 MPEG-2, where .* 4:2:0/],
    [video("MPEG-2", "MPEG-1", "none", "352x288", 25), /is MPEG-1/],
    [video("MPEG-2", "Main", "High", "1920x1080", 50), /at 50 frames a second, .* at most 30/],
    [video("H.264", "High 10", "4", "1920x1080", 25, { bitDepth: 10 }), /10-bit H.264/],
    [video("H.264", "High", "4", "1920x1080", 25, { isHdr: true }), /HDR in H.264, .* SDR/],
    [video("H.264", "Baseline", "3", "720x576", 25), /Baseline profile/],
    [video("H.264", "High", "5.1", "1920x1080", 25), /level 5.1, .* up to level 4.2/],
    [video("H.264", "High", "4", "1080x1920", 25), /1080x1920, .* at most 1920x1088/],
    [video("H.264", "High", "3", "640x360", 15), /15 frames a second/],
    [video("HEVC", "Main", "4.1 High tier", "1920x1080", 50), /High tier/],
    [video("HEVC", "Range Extensions", "4", "1920x1080", 25, { bitDepth: 12 }), /12-bit/],
  ])("%j is not", (format, why) => {
    expect(whyVideoIsUnfit(format)).toMatch(why);
    expect(receiverFor(format)).toBeUndefined();
  });

  test("a service type narrows the receivers", () => {
    const hd = video("H.264", "High", "4", "1920x1080", 25);
    expect(whyVideoIsUnfit(hd, 0x16)).toBe(
      "its video is H.264 of 1920x1080, where H.264 SDTV receivers decode at most 720x576",
    );
    expect(whyVideoIsUnfit(hd, 0x01)).toBe("its video is H.264, where MPEG-2 SDTV receivers decode MPEG-2");
    expect(whyVideoIsUnfit(hd, 0x80)).toBeUndefined();
  });

  test("audio is judged by its layer and sample rate", () => {
    const headerOf = (header) => readAudioHeader(mpegAudio(1, { header }), 0);
    expect(whyAudioIsUnfit(headerOf([0xfd, 0x84]))).toBeUndefined();
    expect(whyAudioIsUnfit(headerOf([0xfb, 0x94]))).toMatch(/Layer III/);
    expect(whyAudioIsUnfit(headerOf([0xf5, 0x84]))).toMatch(/24000 Hz/);
    expect(whyAudioIsUnfit({ codec: "AAC LATM", sampleRate: 24000 })).toBeUndefined();
    expect(whyAudioIsUnfit({ codec: "AAC ADTS", sampleRate: 96000 })).toMatch(/96000 Hz/);
    expect(["MPEG", "AC-3"].map(radioServiceType)).toEqual([0x02, 0x0a]);
  });

  test("a sequence header gives the chroma and the shape", () => {
    expect(findVideoFormat(mpeg2("S G I0"))).toMatchObject({ chroma: "4:2:0", bitDepth: 8, aspectRatio: 4 / 3 });
  });

  test.each([
    ["MPEG-2", "Main", "Main", 15e6, 1_835_008],
    ["H.264", "High", "4", 30e6, 37.5e6],
    ["HEVC", "Main", "4.1", 22e6, 22e6],
    ["HEVC", "Main", "4.1 High tier", 55e6, 55e6],
  ])("%s %s at level %s has its rate and buffer", (codec, profile, level, maxRate, maxBufferBits) => {
    expect(levelLimits({ codec, profile, level })).toEqual({ maxRate, maxBufferBits });
  });
});
