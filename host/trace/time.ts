/** Times are kept to the picosecond. */
export function roundTime(ns: number): number {
  return Number.isInteger(ns) ? ns : Math.round(ns * 1000) / 1000;
}

/** Restoring a snapshot turns the link's time back. A picture's time axis has to carry on. */
export class ForwardTime {
  private latest = 0;
  private offset = 0;

  /** What to add to the times of a record that was complete at `timeNs`. */
  offsetAt(timeNs: number): number {
    if (timeNs + this.offset < this.latest - 1) this.offset = Math.ceil(this.latest - timeNs);
    this.latest = Math.max(this.latest, timeNs + this.offset);
    return this.offset;
  }
}
