/** Values of C's types, as their bytes and as JavaScript's. */
import { inspect } from 'node:util';
import type { CType, IntegerType, Member } from '../debuginfo/index.js';
import { VlynqError } from '../errors.js';
import { printable } from '../util/text.js';

const ARRAYS = {
  ...{ i1: Int8Array, i2: Int16Array, i4: Int32Array, i8: BigInt64Array },
  ...{ u1: Uint8Array, u2: Uint16Array, u4: Uint32Array, u8: BigUint64Array },
  ...{ f4: Float32Array, f8: Float64Array },
} as const;

type TypedArray = InstanceType<(typeof ARRAYS)[keyof typeof ARRAYS]>;

/** A 64-bit integer is a `bigint`, a pointer its address, and an array of numbers a typed array. */
export type CValue = number | bigint | TypedArray | CValue[] | { [member: string]: CValue };

const ADDRESS: IntegerType = { kind: 'integer', size: 4, signed: false, bits: 32, shift: 0 };
const EXACT_BITS = 53;
/** Typed arrays count as one. Unions, or damage, could otherwise multiply a few bytes without end. */
const MAX_VALUES = 2 ** 20;

/**
 * With those of anonymous structures and unions in their place.
 * @internal
 */
export function membersOf(type: CType & { kind: 'struct' }): Member[] {
  return type.members().flatMap((member) =>
    member.name || member.type.kind !== 'struct'
      ? [member].filter(({ name }) => name)
      : membersOf(member.type).map((inner) => ({
          ...inner,
          offset: member.offset + inner.offset,
        })),
  );
}

function typedArrayOf(element: CType): (typeof ARRAYS)[keyof typeof ARRAYS] | undefined {
  const isWhole = element.kind === 'integer' && element.bits === 8 * element.size;
  const letter = element.kind === 'float' ? 'f' : isWhole && (element.signed ? 'i' : 'u');
  return ARRAYS[`${letter}${element.size}` as keyof typeof ARRAYS];
}

function wordOf(bytes: Buffer, size: number): bigint {
  return bytes.subarray(0, size).reduceRight((word, byte) => (word << 8n) | BigInt(byte), 0n);
}

/** @internal */
export function decode(type: CType, bytes: Buffer, budget = { left: MAX_VALUES }): CValue {
  if (--budget.left < 0)
    throw new VlynqError(`it has over ${MAX_VALUES} values: read a part of it`);
  switch (type.kind) {
    case 'pointer':
      return bytes.readUInt32LE();
    case 'float':
      return type.size === 4 ? bytes.readFloatLE() : bytes.readDoubleLE();
    case 'integer': {
      const word = wordOf(bytes, type.size) >> BigInt(type.shift);
      const value = (type.signed ? BigInt.asIntN : BigInt.asUintN)(type.bits, word);
      return type.bits > EXACT_BITS ? value : Number(value);
    }
    case 'array': {
      const { element, count = 0, size } = type;
      const Typed = typedArrayOf(element);
      if (Typed) return new Typed(new Uint8Array(bytes.subarray(0, size)).buffer);
      const at = (i: number): CValue => decode(element, bytes.subarray(i * element.size), budget);
      return Array.from({ length: count }, (_, i) => at(i));
    }
    case 'struct':
      return Object.fromEntries(
        membersOf(type).map((each) => [
          each.name,
          decode(each.type, bytes.subarray(each.offset), budget),
        ]),
      );
    case 'opaque':
      throw new VlynqError('its type has no value that can be read');
  }
}

function encodeInteger(
  { size, bits, shift }: IntegerType,
  value: unknown,
  bytes: Buffer,
  name: string,
): void {
  const isExact = typeof value === 'bigint' || Number.isSafeInteger(value);
  const whole = isExact ? BigInt(value as number) : undefined;
  // As for a word, both readings of the bits are taken.
  if (whole === undefined || whole < -(1n << BigInt(bits - 1)) || whole >= 1n << BigInt(bits)) {
    throw new VlynqError(`${name} must be an exact integer of ${bits} bits, not ${inspect(value)}`);
  }
  const mask = BigInt.asUintN(bits, -1n) << BigInt(shift);
  const word = (wordOf(bytes, size) & ~mask) | ((whole << BigInt(shift)) & mask);
  for (let i = 0; i < size; i++) bytes[i] = Number((word >> BigInt(8 * i)) & 0xffn);
}

/**
 * Changes `bytes`, but not those of the elements and members that `value` leaves out.
 * @internal
 */
export function encode(type: CType, value: unknown, bytes: Buffer, name: string): void {
  const refuse = (wanted: string): never => {
    throw new VlynqError(
      `${name} must be ${wanted}, not ${inspect(value, { depth: 0, maxArrayLength: 4 })}`,
    );
  };
  if (type.kind === 'integer' || type.kind === 'pointer') {
    encodeInteger(type.kind === 'pointer' ? ADDRESS : type, value, bytes, name);
  } else if (type.kind === 'float') {
    if (typeof value !== 'number' && typeof value !== 'bigint') refuse('a number');
    if (type.size === 4) bytes.writeFloatLE(Number(value));
    else bytes.writeDoubleLE(Number(value));
  } else if (type.kind === 'array') {
    const { element, count = 0 } = type;
    const items = value as ArrayLike<unknown>;
    const isList = Array.isArray(value) || ArrayBuffer.isView(value);
    if (!(isList && items.length <= count)) refuse(`an array of at most ${count} elements`);
    if (value?.constructor === typedArrayOf(element)) {
      const { buffer, byteOffset, byteLength } = value as TypedArray;
      return bytes.set(new Uint8Array(buffer, byteOffset, byteLength));
    }
    for (let i = 0; i < items.length; i++) {
      encode(element, items[i], bytes.subarray(i * element.size), `${name}[${i}]`);
    }
  } else if (type.kind === 'struct') {
    if (value?.constructor !== Object) refuse('an object with some of its members');
    for (const [key, inner] of Object.entries(value as object)) {
      const member = memberOf(type, key, name);
      encode(member.type, inner, bytes.subarray(member.offset), `${name}.${key}`);
    }
  } else {
    throw new VlynqError(`${name} has no value that can be written`);
  }
}

/** @internal */
export function memberOf(type: CType & { kind: 'struct' }, key: string, name: string): Member {
  const members = membersOf(type);
  const member = members.find((each) => each.name === key);
  if (member) return member;
  const names = members.map((each) => each.name).join(', ');
  throw new VlynqError(`${name} has no member "${key}"; it has ${printable(names)}`);
}
