/** Parsers of the options that describe the link: `--near`, `--far` and `--fault`. */
import { InvalidArgumentError } from 'commander';
import { ENDS, type Fault, FAULT_KINDS, type PortOptions } from '../link/types.js';
import { fields, type Fields, split } from './fields.js';
import { choice, clock, integer, nanoseconds, type Parser } from './parsers.js';

function revision(text: string): number {
  const match = /^\s*([12])\.(\d{1,2})\s*$/.exec(text);
  if (!match) throw new InvalidArgumentError('Expected a revision such as 2.6 or 1.0.');
  return (Number(match[1]) << 8) | Number(match[2]);
}

function rate(text: string): number {
  if (/^\s*(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a number such as 1e-6.');
}

export const moduleClock: Parser<number> = clock(1, 500);
export const pins: Parser<number> = integer(1, 4);

const NEAR: Fields<PortOptions> = {
  pins: ['pins', pins],
  'tx-pins': ['txPins', pins],
  'rx-pins': ['rxPins', pins],
  revision: ['revision', revision],
  chipver: ['chipVersion', integer(0, 0xffff_ffff)],
  clkdir: ['drivesClock', (text) => integer(0, 1)(text) === 1],
};

const FAR: Fields<PortOptions> = {
  ...NEAR,
  clock: ['clockMhz', moduleClock],
  latency: ['ramLatencyNs', nanoseconds],
};

const FAULT: Fields<Omit<Fault, 'kind'>> = {
  at: ['atNs', nanoseconds],
  for: ['durationNs', nanoseconds],
  rate: ['rate', rate],
  seed: ['seed', integer(0, 0xffff_ffff)],
  end: ['end', choice(...ENDS)],
  bits: ['bits', integer(1, 0x3ff)],
};

/** `pins=2,clkdir=1`. A repeated option adds to the earlier ones. */
export function nearSettings(text: string, earlier?: PortOptions): PortOptions {
  return { ...earlier, ...fields(split(text), NEAR) };
}

export function farSettings(text: string, earlier?: PortOptions): PortOptions {
  return { ...earlier, ...fields(split(text), FAR) };
}

/** `pull-cable,at=1ms,for=50us` or `flip-bits,rate=1e-6,seed=7`. */
export function fault(text: string): Fault {
  const [name = '', ...items] = split(text);
  const kind = choice(...FAULT_KINDS)(name);
  const given = fields<Omit<Fault, 'kind'>>(items, FAULT);
  const ofSymbols = kind === 'flip-bits' || kind === 'lose-symbol';
  const random = given.rate !== undefined;
  const usesSeed = random || (kind === 'flip-bits' && given.bits === undefined);
  const [, problem] =
    [
      [ofSymbols && given.durationNs !== undefined, `${kind} has no duration.`],
      [kind !== 'flip-bits' && given.bits !== undefined, 'Only flip-bits has bits.'],
      [random && given.atNs !== undefined, 'A fault has either a time or a rate.'],
      [!usesSeed && given.seed !== undefined, 'A seed needs a rate, or flip-bits without bits.'],
    ].find(([applies]) => applies) ?? [];
  if (problem) throw new InvalidArgumentError(String(problem));
  return { kind, ...given };
}
