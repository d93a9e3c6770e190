import { definePeer, Reg } from '../../host/index.js';

/** Uses every part of a device. `log` has what happened to it, and when. */
export default definePeer((device) => {
  const log: [number, string][] = [];
  const note = (what: string): void => void log.push([device.nowNs, what]);
  const ram = device.memory(0x8000_0000, 256, { latency: '2us' });
  let reads = 0;
  device.register(0x8000_0100, { read: () => ++reads });
  device.register(0x8000_0104, {
    write(value, mask) {
      note(`doorbell ${value.toString(16)}/${mask.toString(16)}`);
      device.after('3us', () => {
        device.dsp.write(0, ram.read(0, 100));
        device.dsp.read32(4, (word) => note(`read back ${word}`));
        device.readReg(Reg.REVID, (id) => note(`revision ${id.toString(16)}`));
        device.interrupt(value & 31);
      });
    },
  });
  device.onInterrupt(() => note('interrupted'));
  return { log, ram, setLine: device.setLine };
});
