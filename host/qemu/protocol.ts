/** The numbers of qemu-glue/hw/c6x/harness/harness.h, which describes each message. */
export const HARNESS_VERSION = 4;

export enum Command {
  Hello,
  Run,
  Stop,
  Continue,
  Backtrace,
  Where,
  Read,
  Write,
  GetRegisters,
  SetRegisters,
  Symbol,
  Hook,
  Uart,
  LinkCall,
  ExplainLink,
  ExplainWait,
  Reset,
  Save,
  Restore,
  Load,
  Quit,
  Unmodelled,
  Events,
  Inspect,
  Profile,
}

export enum Report {
  Ok,
  Error,
  Console,
  Trace,
  Hook,
  Interrupt,
  End,
  Ask,
  Deadlock,
  WriteError,
  Warning,
  Profile,
}

/** What ends a run early. Bit n stands for INTn. */
export enum Stop {
  AnyInterrupt = 0xffff,
  Line = 1 << 16,
  Text = 1 << 17,
  Trace = 1 << 18,
  Watch = 1 << 19,
  Mistake = 1 << 20,
  Ask = 1 << 21,
  Deadlock = 1 << 22,
  Warning = 1 << 23,
  /** No cause to stop: a debugger or the monitor begins the run. */
  Paused = 1 << 24,
}

/** What `Read` and `Write` reach. */
export enum Space {
  Dsp,
  Dma,
  MemoryPeer,
  Flash,
  Eeprom,
  Switches,
  Leds,
  Gpio,
}
