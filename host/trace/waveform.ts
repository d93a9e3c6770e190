/** The syntax of a value change dump. */
import type { Output } from './output.js';

export type Value = number | 'x' | 'z';

export interface Signal {
  readonly id: string;
  /** 0 for an event. */
  readonly width: number;
  /** The last value set, and the last written. */
  latest: Value;
  written: Value;
}

interface Change {
  readonly signal: Signal;
  readonly timeNs: number;
  readonly value: Value;
}

/**
 * A symbol or packet is reported when it ends, but drawn from its start, so changes are held back
 * to be sorted. One that comes later than this many others is drawn late.
 */
const WINDOW = 8192;
/** Times this close differ only by rounding. */
const SAME_TIME_NS = 0.002;
/** Identifiers are single characters from here on. `#` and `$` confuse simple readers. */
const FIRST_ID = '%'.charCodeAt(0);

/** Whole picoseconds, which past 2.5 hours no longer fit in a number. */
function picoseconds(ns: number): string {
  const whole = Math.floor(ns);
  const fraction = Math.round((ns - whole) * 1000);
  return String(
    whole < 2 ** 43 ? whole * 1000 + fraction : BigInt(whole) * 1000n + BigInt(fraction),
  );
}

function assignment({ id, width }: Signal, value: Value): string {
  return width > 1 ? `b${value.toString(2)} ${id}\n` : `${value}${id}\n`;
}

export class Waveform {
  private readonly signals: Signal[] = [];
  private readonly held: Change[] = [];
  /** The changes at `stamp`. Only a signal's last is written. */
  private readonly step = new Map<Signal, Value>();
  private stamp = '0';
  private stampNs = 0;
  private writtenStamp = '0';

  constructor(
    private readonly output: Output,
    version: string,
  ) {
    output.text(`$version ${version} $end\n$timescale 1ps $end\n`);
  }

  scope<T>(name: string, declarations: () => T): T {
    this.output.text(`$scope module ${name} $end\n`);
    const result = declarations();
    this.output.text('$upscope $end\n');
    return result;
  }

  declare(name: string, width: number, first: Value): Signal {
    const id = String.fromCharCode(FIRST_ID + this.signals.length);
    const type = width === 0 ? 'event 1' : `wire ${width}`;
    this.output.text(`$var ${type} ${id} ${name}${width > 1 ? ` [${width - 1}:0]` : ''} $end\n`);
    const signal = { id, width, latest: first, written: first };
    this.signals.push(signal);
    return signal;
  }

  /** Ends the declarations. */
  begin(): void {
    const levels = this.signals.filter(({ width }) => width > 0);
    const values = levels.map((signal) => assignment(signal, signal.written)).join('');
    this.output.text(`$enddefinitions $end\n#0\n$dumpvars\n${values}$end\n`);
  }

  /** Each signal's changes must come in order of time; those of different signals need not. */
  set(signal: Signal, timeNs: number, value: Value): void {
    if (signal.width > 0 && value === signal.latest) return;
    signal.latest = value;
    this.held.push({ signal, timeNs, value });
    if (this.held.length === 2 * WINDOW) this.release(WINDOW);
  }

  finish(timeNs: number): void {
    this.release(this.held.length);
    this.moveTo(timeNs);
    this.writeStep();
    this.writeStamp();
  }

  private release(count: number): void {
    // The sort is stable, so changes at the same time keep their order.
    this.held.sort(({ timeNs: a }, { timeNs: b }) => (Math.abs(a - b) < SAME_TIME_NS ? 0 : a - b));
    for (const { signal, timeNs, value } of this.held.splice(0, count)) {
      this.moveTo(timeNs);
      this.step.set(signal, value);
    }
  }

  private moveTo(timeNs: number): void {
    if (timeNs < this.stampNs + SAME_TIME_NS) return;
    this.writeStep();
    this.stamp = picoseconds(timeNs);
    this.stampNs = timeNs;
  }

  private writeStep(): void {
    for (const [signal, value] of this.step) {
      if (signal.width > 0 && value === signal.written) continue;
      this.writeStamp();
      this.output.text(assignment(signal, value));
      signal.written = value;
    }
    this.step.clear();
  }

  private writeStamp(): void {
    if (this.stamp !== this.writtenStamp) this.output.text(`#${this.stamp}\n`);
    this.writtenStamp = this.stamp;
  }
}
