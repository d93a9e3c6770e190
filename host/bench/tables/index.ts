export { drawChart } from './chart.js';
export { type Format, FORMATS, formatTables } from './format.js';
export { measureThroughput, type Throughput, type Workload } from './measure.js';
export { type Choice, countWorkloads, MAX_WORKLOADS, measureTables } from './plan.js';
