export { openTrace, type TraceDetail, traceLink, type TraceWriter } from './writer.js';
