import { compile } from '../../support/firmware.js';

const build = (name: string) =>
  compile([`examples/two-dsps/${name}.c`, 'examples/two-dsps/mailbox.c']);

/** The two-DSP example, as options of a board. */
export async function buildMailbox() {
  const [image, peer] = await Promise.all([build('ping'), build('pong')]);
  return { image, peer: { image: peer } };
}

export const MAILBOX_OUTPUT =
  /^(\[peer\] message \d+ at cycle \d+\n){4}10000 messages in \d+ cycles\n$/;
