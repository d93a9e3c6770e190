/** The numbers of qemu-glue/hw/c6x/harness/harness.h, which describes each message. */
export const HARNESS_VERSION = 1;

export enum Command {
  Hello,
  Run,
  Stop,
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
  Reset,
  Save,
  Restore,
  Load,
  Quit,
}

export enum Report {
  Ok,
  Error,
  Console,
  Trace,
  Hook,
  Interrupt,
  End,
}

/** What ends a run early. Bit n stands for INTn. */
export enum Stop {
  AnyInterrupt = 0xffff,
  Line = 1 << 16,
  Text = 1 << 17,
  Trace = 1 << 18,
  Watch = 1 << 19,
  Mistake = 1 << 20,
}

/** What `Read` and `Write` reach. */
export enum Space {
  Dsp,
  MemoryPeer,
}
