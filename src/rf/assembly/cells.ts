/** DVB-T2's interleavers. A cell is two bytes here: the word that gives its I, then the word that gives its Q. */

/** Word q goes to cell (`addresses`[q] + `shift`) mod `count`, with the Q of the word `qDelay` before it. */
export function interleaveCells(words: usize, count: usize, qDelay: usize, addresses: usize, shift: usize, out: usize): void {
  store<u8>(words - 1, load<u8>(words + count - 1));
  for (const end = words + count; words < end; words++, addresses += 2) {
    const place = shift + load<u16>(addresses);
    const cell = <u32>load<u8>(words) | (<u32>load<u8>(words - qDelay) << 8);
    store<u16>(out + 2 * select<usize>(place, place - count, place < count), cell);
  }
}

/** Reads by rows the cells that were written by columns. */
export function interleaveTime(cells: usize, rows: usize, columns: usize, out: usize): void {
  const end = cells + 2 * rows * columns;
  for (let row = cells; row < cells + 2 * rows; row += 2) {
    for (let at = row; at < end; at += 2 * rows, out += 2) store<u16>(out, load<u16>(at));
  }
}

/** Writes each cell's point, as I and Q. */
export function mapCells(cells: usize, count: usize, points: usize, out: usize): void {
  for (const end = cells + 2 * count; cells < end; cells += 2, out += 8) {
    store<u32>(out, load<u32>(points + (<usize>load<u8>(cells) << 3)));
    store<u32>(out, load<u32>(points + (<usize>load<u8>(cells, 1) << 3), 4), 4);
  }
}
