export interface Frame {
  /** Of the instruction that it is at. In a caller, that is the call. */
  readonly address: number;
  readonly function?: string;
  /** A full path, as the compiler recorded it. */
  readonly file?: string;
  readonly line?: number;
  /** The compiler has inlined this function in the next frame's. */
  readonly inlined: boolean;
  /** It has jumped to the function before, which will return to the next frame. */
  readonly tailCall: boolean;
  /** The frame before this one is a handler that interrupted it. */
  readonly interrupted: boolean;
  /** The evidence for this frame is indirect. The notes say why. */
  readonly guessed: boolean;
}

export interface Backtrace {
  /** Innermost first. */
  readonly frames: readonly Frame[];
  /** The DSP/BIOS task that is running, or that a handler has interrupted. */
  readonly task?: string;
  /** Why it ends before `main`, a task's function or the program's entry point. */
  readonly incomplete?: string;
  /** Damage that it met, in the stack or in the debug information. */
  readonly notes: readonly string[];
}

export interface Task {
  readonly name: string;
  /** A task is suspended while its priority is negative. */
  readonly state: 'ready' | 'blocked' | 'suspended' | 'terminated';
  readonly backtrace: Backtrace;
}
