import type { Row } from '../row.js';

/** Every row, in the order of the report. */
export const ROWS: readonly Row[] = [];
