/** The process that runs a `--peer` module: the other end of host/qemu/peer-process.ts. */
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { inspect } from 'node:util';
import { Worker } from 'node:worker_threads';
import { VlynqError } from '../errors.js';
import { Ctrl, Reg, REMOTE, Stat } from '../link/index.js';
import { importPeer } from '../peer/load.js';
import { PeerModel } from '../peer/model.js';
import { definePeer } from '../peer/types.js';
import type { PeerMessage, PeerRequest } from '../qemu/peer-process.js';
import { servePeer } from '../qemu/remote-peer.js';

const send = (message: PeerMessage): void => void process.send?.(message, () => {});

function report(error: unknown): void {
  const message = error instanceof Error ? error.message : inspect(error);
  send({ message, details: error instanceof VlynqError ? undefined : inspect(error) });
}

// A terminal's Ctrl-C reaches the command too, and the command decides.
process.on('SIGINT', () => {});
process.on('disconnect', () => process.exit());
// Only another thread can end a peer that is in a loop when the command is killed.
const watch = `setInterval(() => process.ppid === ${process.ppid} || process.kill(process.pid, 9), 500)`;
new Worker(watch, { eval: true, execArgv: [] }).unref();

/** What the module gets for `vlynq`. Few need all of it, which takes a third of our start to load. */
async function library(): Promise<object> {
  if (!process.features.require_module) return await import('../index.js');
  // jiti looks for the last two.
  const names = { definePeer, Ctrl, Reg, REMOTE, Stat, default: undefined, then: undefined };
  const all = (): object => Object.assign(names, createRequire(import.meta.url)('../index.js'));
  return new Proxy(names, {
    has: (_, key) => key in names || key in all(),
    get: (_, key): unknown => Reflect.get(key in names ? names : all(), key),
    ownKeys: () => Reflect.ownKeys(all()),
  });
}

const loading = library()
  .then((names) => importPeer(process.argv[2] ?? '', names))
  .catch(report);
let model: PeerModel | undefined;

process.on('message', async (request: PeerRequest, socket?: Socket) => {
  const definition = await loading;
  if (socket) servePeer(socket, () => model, report);
  try {
    if (request === 'build' && definition) model = new PeerModel(definition);
  } catch (error) {
    report(error);
  }
  send('reply');
});
