/** Feeds the Wasm core random symbols, accesses, faults and damaged snapshots. */
import { createContext, Script } from 'node:vm';
import { Fuzzer, type Tally } from './round.js';

export interface FuzzReport extends Readonly<Tally> {
  readonly rounds: number;
  /** Round n has the seed plus n, so that this seed fails in its first round. */
  readonly failure?: { readonly seed: number; readonly message: string };
}

/** A round takes milliseconds. A script's timeout is what can stop a loop inside the core. */
const HANG_MS = 60_000;

export function fuzz(
  symbols: number,
  seed: number,
  onProgress?: (symbols: number) => void,
): FuzzReport {
  const fuzzer = new Fuzzer();
  const script = new Script('round()');
  const context = createContext();
  let rounds = 0;
  for (; fuzzer.tally.symbols < symbols; rounds++) {
    const roundSeed = (seed + rounds) >>> 0;
    try {
      context.round = (): void => fuzzer.round(roundSeed);
      script.runInContext(context, { timeout: HANG_MS });
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const hung = code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
      return {
        ...fuzzer.tally,
        rounds,
        failure: { seed: roundSeed, message: hung ? 'the core hangs' : message },
      };
    }
    onProgress?.(fuzzer.tally.symbols);
  }
  return { ...fuzzer.tally, rounds };
}
