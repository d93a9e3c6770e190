/** The filter box's language. docs/traces.md describes it. */
import { formatHex } from './format.js';
import { addressed, type Entry, toneOf } from './model.js';

type Test = (entry: Entry) => boolean;

const ADDRESSES = /^0x([\da-f]+)(?:(?:\.\.|-)(?:0x)?([\da-f]+))?$/;

/** Packets that touch any byte from `low` to `high`. */
function addressTest(low: number, high: number): Test {
  return (entry) => {
    const packet = addressed(entry);
    if (packet?.address === undefined) return false;
    return packet.address <= high && packet.address + packet.length > low;
  };
}

function wordTest(word: string): Test {
  // A name matches from the start of any of its parts.
  const names = (entry: Entry): string =>
    `-${entry.name}-${entry.kind}-${toneOf(entry)}-${entry.packet?.corrupted ? 'corrupted' : ''}`;
  return (entry) =>
    names(entry).includes(`-${word}`) ||
    (entry.packet ? entry.text : entry.text.toLowerCase()).includes(word) ||
    (addressed(entry)?.register?.toLowerCase().startsWith(word) ?? false);
}

function termTest(term: string): Test {
  if (term === 'near' || term === 'far') return ({ end, kind }) => end === term && kind !== 'clock';
  if (term.startsWith('is:')) return (entry) => toneOf(entry) === term.slice(3);
  const [, low, high] = ADDRESSES.exec(term) ?? [];
  if (low === undefined) return wordTest(term);
  const value = parseInt(low, 16);
  if (high !== undefined) return addressTest(value, parseInt(high, 16));
  const [isAddress, digits] = [addressTest(value, value), formatHex(value).slice(2)];
  return (entry) => isAddress(entry) || entry.text.includes(digits);
}

/** Terms apart by spaces must all hold. `a,b` is either, and `-a` is not. */
export function parseFilter(text: string): Test {
  const words =
    text
      .toLowerCase()
      .replace(/\s*[,|]\s*/g, ',')
      .match(/\S+/g) ?? [];
  const tests = words.map((word): Test => {
    const negated = /^[-!]/.test(word);
    const choices = word.slice(Number(negated)).split(',').filter(Boolean).map(termTest);
    return (entry) => choices.length === 0 || choices.some((test) => test(entry)) !== negated;
  });
  return (entry) => tests.every((test) => test(entry));
}
