declare const BOARD: { pins: readonly number[] };

/** What each pin is in use as, by its number. */
const owners: (string | undefined)[] = [];

/** Throws unless the board has this pin to spare, and it is free or in use as `sharer`. */
export function checkPin(pin: number, sharer?: string): void {
  if (!BOARD.pins.includes(pin)) {
    throw new RangeError(`No pin ${pin}: this board has ${BOARD.pins.join(", ")}`);
  }
  const owner = owners[pin];
  if (owner !== undefined && owner !== sharer) throw new Error(`Pin ${pin} is in use by ${owner}`);
}

export function setPinOwner(pin: number, owner: string | undefined): void {
  owners[pin] = owner;
}
