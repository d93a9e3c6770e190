import { describe } from 'vitest';
import { DESIGNS, testCases } from '../soc/cases.js';

describe.each(DESIGNS)('on the %s', (chip) => {
  testCases(new URL('firmware/lines.c', import.meta.url), {}, { chip, caches: true, inDdr2: true });
});
