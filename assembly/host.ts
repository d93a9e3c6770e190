// The imports of wit/vlynq.wit. The build gives them their WIT names.

export declare function busRead(time: f64, end: u32, address: u32, data: usize, length: u32): u32;
export declare function busWrite(
  time: f64,
  end: u32,
  address: u32,
  data: usize,
  length: u32,
  enablesLow: u32,
  enablesHigh: u32,
): u32;
export declare function interrupt(time: f64, end: u32): void;
export declare function diagnostic(
  time: f64,
  end: u32,
  kind: u32,
  origin: u32,
  text: usize,
  length: u32,
): void;
export declare function trace(records: usize, length: u32): void;
