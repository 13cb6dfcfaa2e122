/** Bytes, as ECMA-419 takes them. */
export type ByteBuffer = ArrayBufferLike | Uint8Array | Int8Array | Uint8ClampedArray | DataView;

/** @internal A view of the same memory. */
export function bytesOf(buffer: ByteBuffer): Uint8Array {
  if (buffer instanceof Uint8Array) return buffer;
  if (buffer instanceof ArrayBuffer) return new Uint8Array(buffer);
  if (ArrayBuffer.isView(buffer) && ((buffer as Int8Array).BYTES_PER_ELEMENT ?? 1) === 1) {
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength);
  }
  throw new TypeError("Give the bytes as a Uint8Array, an ArrayBuffer or a DataView");
}

/** @internal What a `read` fills: the caller's buffer, or a new one of the caller's length. */
export function bytesToFill(wanted: number | ByteBuffer): Uint8Array {
  if (typeof wanted !== "number") return bytesOf(wanted);
  if (Number.isInteger(wanted) && wanted >= 0) return new Uint8Array(wanted);
  throw new RangeError(`Cannot read ${wanted} bytes`);
}
