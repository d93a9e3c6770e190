export { VlynqError } from './errors.js';
