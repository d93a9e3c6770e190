import { inspect } from 'node:util';
import type { Backtrace, Task } from '../backtrace/index.js';
import type { DebugInfo } from '../debuginfo/index.js';
import { VlynqError } from '../errors.js';
import type { Profile } from '../profile/index.js';
import { backtraceOf, tasksOf } from '../qemu/inspect.js';
import { Command, Space, Stop } from '../qemu/protocol.js';
import { asOctets, type Bytes, toBytes, toWords } from '../util/bytes.js';
import { checkInteger, checkWord } from '../util/check.js';
import { hex } from '../util/hex.js';
import { checkPassable, fromRegisters, toRegisters } from './arguments.js';
import { type CValue, decode, encode } from './c-values.js';
import type { Pattern } from './console.js';
import { type CacheEvents, parseEvents } from './events.js';
import { EvmView } from './evm.js';
import { evaluate, hasSteps, type Place } from './expression.js';
import { type Location, MemoryView, show, type SymbolInfo } from './memory.js';
import type { WaitOptions } from './options.js';
import { type Core, EXIT_BREAKPOINT, type Session, type Wait } from './session.js';

/** The C6000 calling convention, with A0 to A31 as 0 to 31 and B0 to B31 as 32 to 63. */
const ARGUMENTS = [4, 36, 6, 38, 8, 40, 10, 42, 12, 44];
const RESULT = 4;
const RETURN_ADDRESS = 35;
const STACK_POINTER = 47;

const SOURCE_LINE = /^(.+):(\d+)$/;

export type Registers = Readonly<Record<`${'A' | 'B'}${number}` | 'PC', number>>;

/** One DSP: its console, its memory and its program. Time passes only during a wait. */
export class Dsp extends MemoryView {
  /** @internal */
  constructor(session: Session, index: number) {
    super(session, index, Space.Dsp);
  }

  get #core(): Core {
    return this.session.core(this.index);
  }

  #wait<T>(options: WaitOptions | undefined, wait: Omit<Wait<T>, 'core'>): Promise<T> {
    return this.session.wait({ core: this.index, options, ...wait });
  }

  /** The switches, LEDs, GPIO pins, EEPROM and flash around it. */
  get evm(): EvmView {
    return new EvmView(this.session, this.index);
  }

  /** Memory as a DMA engine would read it now, which differs only with `caches`. */
  get dma(): Pick<MemoryView, 'read' | 'read32' | 'readWords'> {
    return new MemoryView(this.session, this.index, Space.Dma, (at) => this.locate(at));
  }

  /** Its name, as `vlynq chips` lists it. */
  get chip(): string {
    return this.session.machine.chips[this.index] as string;
  }

  /** What it has printed, on the UART and with `printf`. */
  get console(): string {
    return this.#core.console.state.text;
  }

  /** Undefined until the program has exited. */
  get exitStatus(): number | undefined {
    return this.#core.ending?.status;
  }

  get #debugInfo(): DebugInfo {
    return this.session.machine.debugInfo[this.index] as DebugInfo;
  }

  #evaluate(expression: string): Promise<Place> {
    return evaluate(expression, {
      read32: (address) => this.read32(address),
      variable: async (name) => {
        const { address } = await super.locate(name);
        const type = this.#debugInfo.typeAt(address);
        if (type) return { address, type };
        throw new VlynqError(
          `the image has no type for "${name}": is it a variable, compiled with -g?`,
        );
      },
    });
  }

  protected override async locate(location: Location): Promise<SymbolInfo> {
    try {
      return await super.locate(location);
    } catch (error) {
      // A symbol comes first, since GCC names a function's static variable as in "count.0".
      if (typeof location !== 'string' || !hasSteps(location)) throw error;
      const { address, type } = await this.#debugInfo.guard(() => this.#evaluate(location));
      return { address, size: type.size };
    }
  }

  /** Reads a variable or a part of one, such as `state.frames[2].gain`, by its C type. */
  get<T extends CValue = CValue>(expression: string): Promise<T> {
    return this.#debugInfo.guard(async () => {
      const { address, type } = await this.#evaluate(expression);
      return decode(type, Buffer.from(await this.read(address, type.size))) as T;
    });
  }

  /** Writes one. The elements and members that `value` leaves out stay as they are. */
  set(expression: string, value: CValue): Promise<void> {
    return this.#debugInfo.guard(async () => {
      const { address, type } = await this.#evaluate(expression);
      const bytes = Buffer.from(await this.read(address, type.size));
      encode(type, value, bytes, expression);
      await this.write(address, bytes);
    });
  }

  symbol(name: string): Promise<SymbolInfo> {
    return this.locate(name);
  }

  /** CPU clocks since power-on. */
  async cycles(): Promise<number> {
    return Number((await this.session.request(Command.Where, [this.index])).args[1]);
  }

  /** The caches' hits, misses and stall cycles since the last reset, or since an earlier reading. */
  async events(since?: CacheEvents): Promise<CacheEvents> {
    return parseEvents(
      String((await this.session.request(Command.Events, [this.index])).data),
      since,
    );
  }

  /** Begins a profile, or forgets the one so far. */
  async startProfile(): Promise<void> {
    await this.session.profiling.start(this.index);
  }

  /** Where its cycles have gone since `startProfile`, or with the option `profile` in this test. */
  async profile(): Promise<Profile> {
    return await this.session.profiling.read(this.index);
  }

  async registers(): Promise<Registers> {
    const { args } = await this.session.request(Command.Where, [this.index]);
    const values = await this.#registerFile();
    const named = values.map((value, i) => [`${i < 32 ? 'A' : 'B'}${i % 32}`, value]);
    return { ...Object.fromEntries(named), PC: Number(args[0]) } as Registers;
  }

  /** The function that it is in and its callers, innermost first. */
  backtrace(): Promise<Backtrace> {
    return backtraceOf(this.session, this.index);
  }

  /** The DSP/BIOS tasks that are not running, each with its backtrace. */
  tasks(): Promise<Task[]> {
    return tasksOf(this.session, this.index);
  }

  async #registerFile(): Promise<number[]> {
    return toWords((await this.session.request(Command.GetRegisters, [this.index])).data);
  }

  /** Types on the UART. */
  async send(input: string | Bytes): Promise<void> {
    await this.session.request(Command.Uart, [this.index], asOctets(input));
  }

  /** Gives the first line that matches, of those after the last wait's match. */
  async waitForLine(pattern: Pattern, options?: WaitOptions): Promise<string> {
    const what = `a line with ${inspect(pattern)}`;
    const check = this.#core.console.seekLine(pattern);
    return await this.#wait(options, { what, stopOn: Stop.Line, check });
  }

  /** Likewise for text that need not end a line, such as a prompt. Gives what matched. */
  async waitForText(pattern: Pattern, options?: WaitOptions): Promise<string> {
    const check = (): string | undefined => this.#core.console.takeText(pattern);
    return await this.#wait(options, { what: inspect(pattern), stopOn: Stop.Text, check });
  }

  /**
   * Runs until the code at a symbol, or of a line such as `dsp.c:7`, is about to run. If it stands
   * there, until the next time.
   */
  async waitForSymbol(location: Location, options?: WaitOptions): Promise<void> {
    const [, file, line] = SOURCE_LINE.exec(show(location)) ?? [];
    const addresses = file
      ? await this.#debugInfo.guard(() => this.#debugInfo.addressesOf(file, Number(line)))
      : [(await this.locate(location)).address];
    const start = this.#standsAt(addresses) ? this.session.nowNs : -1;
    await this.#runTo(addresses, show(location), options, () => this.session.nowNs > start);
    // In the middle of a function, results may be in flight.
    if (!file) this.#core.home = addresses[0];
  }

  #standsAt(addresses: readonly number[]): boolean {
    return addresses.includes(this.#core.stoppedAt ?? NaN);
  }

  async #runTo(
    addresses: readonly number[],
    what: string,
    options: WaitOptions | undefined,
    accept: () => boolean | Promise<boolean>,
  ): Promise<void> {
    const check = async (): Promise<true | undefined> =>
      (this.#standsAt(addresses) && (await accept())) || undefined;
    const hook = (on: number): Promise<unknown> =>
      Promise.all(addresses.map((at) => this.session.request(Command.Hook, [this.index, at, on])));
    await hook(1);
    try {
      await this.#wait(options, { what, check });
    } finally {
      // If this fails, the wait has failed for the same cause.
      await hook(0).catch(() => {});
    }
  }

  /** Runs until the CPU takes interrupt `number` (4 to 15, or 1 for NMI), or any. Says which. */
  async waitForInterrupt(number?: number, options?: WaitOptions): Promise<number> {
    const any = number === undefined;
    const stopOn = any ? Stop.AnyInterrupt : 1 << checkInteger('the interrupt', number, 1, 15);
    this.#core.interrupt = undefined;
    const what = any ? 'an interrupt' : `INT${number}`;
    return await this.#wait(options, { what, stopOn, check: () => this.#core.interrupt });
  }

  /** Runs until a word of memory, which is read every microsecond, has a value or passes a test. */
  async waitForValue(
    location: Location,
    wanted: number | ((value: number) => boolean),
    options?: WaitOptions,
  ): Promise<number> {
    const { address } = await this.locate(location);
    const word = typeof wanted === 'function' ? undefined : checkWord('the value', wanted);
    const check = async (): Promise<number | undefined> => {
      const value = await this.read32(address);
      return (typeof wanted === 'function' ? wanted(value) : value === word) ? value : undefined;
    };
    const what = `${show(location)} to ${word === undefined ? `pass ${wanted}` : `be ${wanted}`}`;
    return await this.#wait(options, { what, stopOn: Stop.Watch, watch: address, check });
  }

  /** Gives the program's exit status, or 133 at a software breakpoint. A crash is an error. */
  async waitForExit(options?: WaitOptions): Promise<number> {
    const check = (): number | undefined =>
      this.#core.ending?.message && this.exitStatus !== EXIT_BREAKPOINT
        ? undefined
        : this.exitStatus;
    return await this.#wait(options, { what: 'its exit', check });
  }

  /**
   * Calls a C function. A name among the arguments stands for its address. Floating-point and long
   * values need debug information; any other result is a signed `int`, which `>>> 0` makes unsigned.
   * The call is made from the start of the function that `waitForSymbol` last reached. If the DSP
   * has moved on, it first runs until it is there again.
   */
  async call(
    target: Location,
    args: readonly (Location | bigint)[] = [],
    options?: WaitOptions,
  ): Promise<number> {
    checkInteger('the number of arguments', args.length, 0, ARGUMENTS.length);
    const { address } = await this.locate(target);
    const signature = this.#debugInfo.signatureAt(address);
    checkPassable(signature.result, `the result of ${show(target)}`);
    const { home } = this.#core;
    if (home === undefined || home === address) {
      throw new VlynqError(
        `${show(target)} has to be called from the start of another function: ` +
          'use waitForSymbol first',
      );
    }
    if (this.#core.stoppedAt !== home) {
      const what = `the DSP to come back to ${hex(home)}, from where it is to call ${show(target)}`;
      await this.#runTo([home], what, options, () => true);
    }
    const saved = await this.#registerFile();
    const registers = saved.with(RETURN_ADDRESS, home);
    for (const [i, arg] of args.entries()) {
      const value = typeof arg === 'string' ? (await this.locate(arg)).address : arg;
      const words = toRegisters(value, signature.parameters[i]);
      registers.splice(ARGUMENTS[i] ?? 0, words.length, ...words);
    }
    await this.session.request(Command.SetRegisters, [this.index, address], toBytes(registers));
    this.#core.stoppedAt = undefined;
    let result: number[] = [];
    await this.#runTo([home], `${show(target)} to return`, options, async () => {
      const now = await this.#registerFile();
      result = now.slice(RESULT, RESULT + 2);
      // The function may itself call the one that it returns to.
      return now[STACK_POINTER] === saved[STACK_POINTER];
    });
    await this.session.request(Command.SetRegisters, [this.index], toBytes(saved));
    return fromRegisters(result, signature.result);
  }
}
