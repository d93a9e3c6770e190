import type { Row } from '../row.js';
import { soak } from '../soak.js';

const GIGABYTES = 10;

export const SOAK_ROW: Row = {
  id: 'soak',
  work: 'Data that arrives intact, written and read back by both ends at once in Node',
  baseline: `the ${GIGABYTES} GB sent`,
  unit: 'GB',
  target: { atLeast: 1 },
  long: true,
  prepare: () => ({ subject: () => soak(GIGABYTES * 1e9) / 1e9, baseline: GIGABYTES }),
};
