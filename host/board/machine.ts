/** The QEMU behind a board, which may serve one test after another. */
import { fileURLToPath } from 'node:url';
import { Coverage } from '../coverage/index.js';
import type { Counts } from '../coverage/probe.js';
import { DebugInfo } from '../debuginfo/index.js';
import { VlynqError } from '../errors.js';
import type { PeerModel } from '../peer/model.js';
import { isPeerDefinition } from '../peer/types.js';
import type { Message } from '../qemu/channel.js';
import { EndConditions } from '../qemu/end-conditions.js';
import { Fd, Machine } from '../qemu/machine.js';
import { chipsOf, imagesOf, inputsOf, isPeerChip, type MachineOptions } from '../qemu/options.js';
import { servePeer } from '../qemu/remote-peer.js';
import { checkStrictness } from '../qemu/warnings.js';
import { digest, digestFiles } from '../setup/index.js';
import { checkOutputs } from '../util/output.js';
import { nanoseconds } from '../util/time.js';
import { type BoardOptions, TEST_KEYS } from './options.js';

export interface Listener {
  onEvent(event: Message): void;
  onPeerError(error: unknown): void;
  peerModel(): PeerModel | undefined;
}

export interface BoardMachine extends Machine {
  /** The name of each core's chip. */
  readonly chips: readonly string[];
  /** What a snapshot has to agree with besides: the images' contents and the board's options. */
  readonly identity: string;
  /** Of each core's image. */
  readonly debugInfo: readonly DebugInfo[];
  /** The saved state that QEMU holds, and can go back to without being sent it. */
  base?: Uint8Array;
  /** The session that is using it. */
  listener?: Listener;
}

function identify(options: MachineOptions): string {
  const { peer = 'memory', ...rest } = options;
  const shape = Object.entries({
    ...rest,
    image: undefined,
    chip: undefined,
    dir: undefined,
    flash: options.flash && digestFiles(options.flash),
    eeprom: options.eeprom && digestFiles(options.eeprom),
  }).filter(([key, value]) => value !== undefined && !Object.hasOwn(TEST_KEYS, key));
  const far = isPeerChip(peer) ? [peer.args, peer.hostBoot] : isPeerDefinition(peer) || peer;
  return digest([imagesOf(options).map((path) => digestFiles(path)), far, shape.sort()]);
}

async function writeCoverage(path: string, counts: Counts): Promise<unknown> {
  const coverage = await Coverage.create(counts.images);
  coverage.add(counts);
  return coverage.write(path);
}

export async function startMachine(given: BoardOptions): Promise<BoardMachine> {
  const { timeout = 0, coverage } = given;
  const image = given.image instanceof URL ? fileURLToPath(given.image) : given.image;
  if (typeof image !== 'string') {
    throw new VlynqError("'image' must be a path or a URL: is an await missing?");
  }
  const options = { ...given, image };
  // Bad options are refused before anything is built or started.
  nanoseconds(timeout);
  checkStrictness(options.strict);
  new EndConditions(options);
  checkOutputs({ 'an lcov file': coverage || [], 'a profile': given.profile }, inputsOf(options));

  const remotePeer = isPeerDefinition(options.peer);
  const started = await Machine.start(options, {
    reusable: true,
    stdio: ['ignore', 'ignore', 'pipe'],
    remotePeer,
    onCounts: coverage ? (counts) => writeCoverage(coverage, counts) : undefined,
  });
  try {
    await started.ready;
    const machine: BoardMachine = Object.assign(started, {
      chips: chipsOf(options).map(({ name }) => name),
      identity: identify(options),
      debugInfo: started.images.map((image) => new DebugInfo(image)),
    });
    machine.onEvent = (event) => machine.listener?.onEvent(event);
    if (remotePeer) {
      const onError = (error: unknown): void => machine.listener?.onPeerError(error);
      servePeer(machine.socket(Fd.Peer), () => machine.listener?.peerModel(), onError);
    }
    return machine;
  } catch (error) {
    await started.quit();
    throw error;
  }
}
