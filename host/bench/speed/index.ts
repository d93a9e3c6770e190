export { measure, type Outcome, selectRows } from './measure.js';
export { Report } from './report.js';
export { ROWS } from './rows/index.js';
