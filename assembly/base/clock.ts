// The serial clock, which turns the host's nanoseconds into ticks and back.

/** A symbol takes 10 / pins clocks, which is a whole number of ticks for 1 to 4 pins. */
export const TICKS_PER_CLOCK: i64 = 12;
export const NEVER: i64 = (<i64>1) << 60;
export const MAX_NS: f64 = 4503599627370496;
/** An f64 holds every number of ticks below this. */
const EXACT_TICKS: f64 = 9007199254740992;
export const MIN_HZ: u32 = 1_000;
/** At most six ticks in a nanosecond, so that never more than one symbol ends in it. */
export const MAX_HZ: u32 = 500_000_000;

export function ticksPerSymbol(pins: u32): u32 {
  return (10 * <u32>TICKS_PER_CLOCK) / pins;
}

@unmanaged
export class Clock {
  /** The host's time. */
  now: f64;
  /** The last tick at or before `now`. */
  reached: i64;
  private eventTick: i64;
  /** No unit's timer expires before this. */
  alarm: i64;
  /** Ticks go on at the last rate while the link has no clock, but not while it sleeps. */
  hz: f64;
  private epochNs: f64;
  private epochTick: i64;
  private ticksPerNs: f64;
  private nsPerTick: f64;
  asleep: bool;
  /** Whether the thing being done is an event rather than the host's call. */
  inEvent: bool;

  powerOn(hz: f64): void {
    this.alarm = NEVER;
    this.setRate(hz, false);
  }

  @inline tickAt(ns: f64): i64 {
    return this.epochTick + <i64>floor((ns - this.epochNs) * this.ticksPerNs);
  }

  @inline exactNs(tick: i64): f64 {
    return this.epochNs + <f64>(tick - this.epochTick) * this.nsPerTick;
  }

  /** The first whole nanosecond that `tickAt` puts at or after the tick, whatever the rounding. */
  @inline nsAt(tick: i64): f64 {
    const ticks = <f64>(tick - this.epochTick);
    const ns = ceil(ticks * this.nsPerTick - 0.03125);
    // Seldom true, and so quicker as a branch than as arithmetic.
    if (ns * this.ticksPerNs < ticks) return this.searchNs(tick, this.epochNs + ns + 1);
    return ticks < EXACT_TICKS ? this.epochNs + ns : this.searchNs(tick, this.epochNs + ns);
  }

  private searchNs(tick: i64, ns: f64): f64 {
    while (ns < MAX_NS && this.tickAt(ns) < tick) ns++;
    return ns;
  }

  /** Like `nsAt`, for a tick that may never come. */
  @inline dueNs(tick: i64): f64 {
    if (tick >= NEVER) return Infinity;
    return this.asleep ? Infinity : this.nsAt(tick);
  }

  /**
   * When the thing being done happens. For the host's calls it is the first tick of their
   * nanosecond, so that an access made as soon as another completes takes the very next symbol.
   */
  @inline get tick(): i64 {
    if (this.inEvent) return this.eventTick;
    return this.asleep ? this.epochTick : this.firstTickOf(this.now);
  }

  @inline firstTickOf(ns: f64): i64 {
    return max(this.tickAt(ns - 1) + 1, this.epochTick);
  }

  /** The time of the thing being done, as the host counts it. */
  @inline get time(): f64 {
    if (!this.inEvent) return this.now;
    return this.asleep ? this.epochNs : this.nsAt(this.eventTick);
  }

  /** The last tick whose symbols have arrived. */
  @inline get elapsed(): i64 {
    return this.inEvent ? this.eventTick : this.reached;
  }

  /** `tick` is `tickAt(ns)`. */
  @inline moveTo(ns: f64, tick: i64): void {
    this.now = ns;
    this.reached = tick;
  }

  @inline enterEvent(tick: i64): void {
    this.eventTick = tick;
    this.inEvent = true;
  }

  @inline enterHost(): void {
    this.inEvent = false;
  }

  setAlarm(tick: i64): void {
    if (tick < this.alarm) this.alarm = max(tick, this.tick);
  }

  ticksIn(ns: u32): i64 {
    return <i64>ceil(<f64>ns / this.nsPerTick - 1e-6);
  }

  setRate(hz: f64, asleep: bool): void {
    if (hz == this.hz && asleep == this.asleep) return;
    this.epochNs = this.time;
    this.epochTick = this.elapsed;
    this.hz = hz;
    this.asleep = asleep;
    this.derive();
    this.reached = this.tickAt(this.now);
  }

  private derive(): void {
    const ticksPerSecond = this.hz * <f64>TICKS_PER_CLOCK;
    this.ticksPerNs = this.asleep ? 0 : ticksPerSecond / 1e9;
    this.nsPerTick = 1e9 / ticksPerSecond;
  }

  /** Checks a restored clock, and works out afresh what follows from the rest. */
  recover(): bool {
    const timely = this.epochNs >= 0 && this.epochNs <= this.now && this.now <= MAX_NS;
    const whole = floor(this.now) == this.now && floor(this.epochNs) == this.epochNs;
    if (!timely || !whole || !(this.hz >= MIN_HZ / 8 && this.hz <= MAX_HZ)) return false;
    if (<u64>this.epochTick > <u64>(NEVER >> 4)) return false;
    this.derive();
    this.alarm = this.reached = this.tickAt(this.now);
    this.enterHost();
    return true;
  }
}

export const clock = changetype<Clock>(memory.data(<i32>offsetof<Clock>(), 8));
