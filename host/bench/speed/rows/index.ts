import type { Row } from '../row.js';
import { CPU_ROWS } from './cpu.js';

/** Every row, in the order of the report. */
export const ROWS: readonly Row[] = [
  // One line for each file.
  ...CPU_ROWS,
];
