/** Subtitle files for tests. */

/** An EBU STL file. A block's text is a byte to a character; its times are [hours, minutes, seconds, frames]. */
export function ebuStl(blocks, { table = "00", start = "00000000", format = "STL25.01" } = {}) {
  const header = Buffer.alloc(1024, " ");
  const count = String(blocks.length).padStart(5, "0");
  header.write(`850${format}1${table}09`, 0);
  header.write(`${count}${count}00140231${start}${start}11`, 238);
  const body = blocks.map(({ number, extension = 0xff, from, to, row = 20, comment = 0, text }, index) => {
    const block = Buffer.alloc(128, 0x8f);
    block.set([0, 0, 0, extension, 0, ...from, ...to, row, 2, comment]);
    block.writeUInt16LE(number ?? index, 1);
    block.write(text, 16, "latin1");
    return block;
  });
  return Buffer.concat([header, ...body]);
}

export const ASS_HEAD = `[Script Info]
; A comment
ScriptType: v4.00+

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, SecondaryColour, OutlineColour, BackColour, Bold, Italic, Underline, StrikeOut, ScaleX, ScaleY, Spacing, Angle, BorderStyle, Outline, Shadow, Alignment, MarginL, MarginR, MarginV, Encoding
Style: Default,Arial,16,&H00FFFFFF,&H000000FF,&H0,&H0,0,0,0,0,100,100,0,0,1,1,0,2,10,10,10,1
Style: Sign,Arial,16,&H0000FFFF,&H000000FF,&H0,&H0,0,0,0,0,100,100,0,0,1,1,0,8,10,10,10,1

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
`;

export const dialogue = (second, text, style = "Default") =>
  `Dialogue: 0,0:00:0${second}.00,0:00:0${second}.50,${style},,0,0,0,,${text}\n`;
