import { describe } from 'vitest';
import { DESIGNS, testCases } from '../soc/cases.js';

describe.each(DESIGNS)('on the %s', (chip) => {
  testCases(
    new URL('firmware/lines.c', import.meta.url),
    { user_mode_cannot_set_a_mar: { stderr: [/a write to MAR in user mode is ignored/] } },
    { chip, caches: true, inDdr2: true },
  );
});
