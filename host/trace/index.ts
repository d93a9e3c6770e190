export { openTrace, type TraceDetail, type TraceWriter } from './writer.js';
