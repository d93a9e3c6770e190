import type { Row } from '../row.js';
import { CODEC_ROWS } from './codec.js';
import { LINK_ROWS } from './link.js';
import { CPU_ROWS } from './cpu.js';
import { EDMA_ROWS } from './edma.js';
import { IDLE_CPU_ROW } from './idle-cpu.js';
import { IMAGE_ROWS } from './images.js';
import { PROFILE_ROWS } from './profile.js';
import { PEER_ROWS } from './peer.js';
import { SCALE_ROWS } from './scale.js';
import { SOAK_ROW } from './soak.js';
import { WORD_ROWS } from './words.js';
import { VITEST_ROWS } from './vitest.js';

/** Every row, in the order of the report. */
export const ROWS: readonly Row[] = [
  ...CODEC_ROWS,
  ...LINK_ROWS,
  ...CPU_ROWS,
  IDLE_CPU_ROW,
  ...EDMA_ROWS,
  ...WORD_ROWS,
  ...PROFILE_ROWS,
  ...PEER_ROWS,
  ...SCALE_ROWS,
  SOAK_ROW,
  ...IMAGE_ROWS,
  ...VITEST_ROWS,
];
