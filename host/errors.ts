/** A fault in what the user supplied or in their machine. The CLI prints it as one line. */
export class VlynqError extends Error {
  override readonly name: string = 'VlynqError';
}
