import { buildFirmware, runFirmware } from '../firmware.js';
import { checkResult, type Row } from '../row.js';

export const IDLE_CPU_ROW: Row = {
  id: 'idle/cpu',
  work: 'A run in which the CPU is in IDLE for an hour, with the link up',
  baseline: 'the same for one second',
  unit: 'ms',
  target: { atMost: 1.25 },
  async prepare() {
    const image = await buildFirmware(['idle.c']);
    const sleep = (seconds: number) => async (): Promise<number> => {
      const output = await runFirmware(image, { args: [String(seconds)] });
      checkResult('the time asleep', Number(output.value('milliseconds')), seconds * 1000);
      checkResult('the link', output.value('link'), 'up');
      return output.seconds * 1000;
    };
    return { subject: sleep(3600), baseline: sleep(1) };
  },
};
