export { isPeerModule, loadPeer } from './load.js';
export { RemotePeer } from './remote.js';
export * from './types.js';
