import { evmOf } from '../chips/evms.js';
import type { Chip } from '../chips/index.js';
import { findChip } from '../chips/names.js';
import {
  checkPin,
  gpioInputs,
  type Level,
  type Levels,
  moveSwitches,
  switchBits,
} from '../qemu/evm.js';
import { Space } from '../qemu/protocol.js';
import { MemoryView } from './memory.js';
import type { Session } from './session.js';

export interface GpioPin {
  readonly level: Level;
  /** Whether the DSP drives it. */
  readonly output: boolean;
}

const levelOf = (byte: number, bit: number): Level => ((byte >> bit) & 1) as Level;

/** The parts around one DSP. Nothing here takes virtual time. */
export class EvmView {
  /** From offset 0. A write needs no erase and no command. */
  readonly flash: MemoryView;
  readonly eeprom: MemoryView;
  readonly #chip: Chip;

  /** @internal */
  constructor(
    private readonly session: Session,
    private readonly index: number,
  ) {
    this.#chip = findChip(session.machine.chips[index]);
    this.flash = this.#view(Space.Flash);
    this.eeprom = this.#view(Space.Eeprom);
  }

  #view(space: Space): MemoryView {
    return new MemoryView(this.session, this.index, space);
  }

  async #byte(space: Space, offset: number = 0): Promise<number> {
    return (await this.#view(space).read(offset, 1))[0] as number;
  }

  /** Whether each is lit, from LED 0. */
  async leds(): Promise<boolean[]> {
    const byte = await this.#byte(Space.Leds);
    const length = evmOf(this.#chip).leds?.count ?? 0;
    return Array.from({ length }, (_, n) => levelOf(byte, n) === 1);
  }

  /** What software reads from each, by name. */
  async switches(): Promise<Record<string, Level>> {
    const byte = await this.#byte(Space.Switches);
    const bits = Object.entries(switchBits(this.#chip));
    return Object.fromEntries(bits.map(([name, bit]) => [name, levelOf(byte, bit)]));
  }

  /** Moves these, such as `{ dip0: 0 }`, and leaves the others. */
  async setSwitches(levels: Levels<string>): Promise<void> {
    const byte = moveSwitches(this.#chip, await this.#byte(Space.Switches), levels);
    await this.#view(Space.Switches).write(0, Uint8Array.of(byte));
  }

  async gpio(pin: number): Promise<GpioPin> {
    const byte = await this.#byte(Space.Gpio, checkPin(this.#chip, pin));
    return { level: levelOf(byte, 0), output: levelOf(byte, 1) === 1 };
  }

  /** Drives these pins, such as `{ 5: 1 }`. An output shows it once it becomes an input. */
  async setGpio(levels: Levels<number>): Promise<void> {
    for (const [pin, level] of gpioInputs(this.#chip, levels)) {
      await this.#view(Space.Gpio).write(pin, Uint8Array.of(level));
    }
  }
}
