/** What the fuzzer puts on the wire, in the form that `inject-symbols` takes. */
import { CONTROL } from '../link/codec.js';
import { ORDERED_SETS } from '../link/records.js';
import type { Random } from './random.js';

const CHARACTER = 0x8000;
const SETS = Object.keys(ORDERED_SETS).map((octet) => CONTROL | Number(octet));
const [END, IDLE, MASKED] = [0xfd, 0xbc, 0xf7].map((octet) => CONTROL | octet) as [
  number,
  number,
  number,
];

/** A packet that is usually well formed, so that it gets past the parser. */
function packet(random: Random): number[] {
  const type = 2 * random.below(8) + 1;
  const hasAddress = type !== 0b0111 && type !== 0b1111;
  const hasCount = !(type & 2) || type === 0b1111;
  const addressMask = hasAddress ? random.below(16) : 0;
  const length = hasCount ? 1 + random.below(random.pick([4, 64])) : 4;
  const chars = [(type << 4) | addressMask, ...(hasCount ? [length] : [])];
  for (let i = 0; i < 4; i++) {
    if (addressMask & (1 << i)) chars.push(i < 2 || random.oneIn(8) ? random.below(256) : 0);
  }
  const dataLength = type < 8 || type === 0b1111 ? length : 0;
  for (let i = 0; i < dataLength; i++)
    chars.push(type < 8 && random.oneIn(20) ? MASKED : random.below(256));
  chars.push(END);
  if (random.oneIn(10))
    chars.splice(random.below(chars.length), random.below(2), random.pick(SETS));
  if (random.oneIn(10)) chars.splice(1 + random.below(chars.length - 1), 0, IDLE, chars[0]!);
  return chars;
}

/** Fills `symbols` with bits, with characters or with packets. */
export function fillSymbols(random: Random, symbols: Uint16Array): void {
  const style = random.below(4);
  for (let at = 0; at < symbols.length;) {
    if (style === 0) symbols[at++] = random.below(1024);
    else if (style === 1)
      symbols[at++] = CHARACTER | (random.oneIn(2) ? random.pick(SETS) : random.below(256));
    else
      for (const char of packet(random).slice(0, symbols.length - at))
        symbols[at++] = CHARACTER | char;
  }
}
