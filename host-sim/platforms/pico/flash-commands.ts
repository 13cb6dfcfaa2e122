import type { RP2040 } from "rp2040js";

const SSI = 0x18000000;
const SSIENR = 0x08;
const DR0 = 0x60;
const QUAD_ENABLED = 2;
const READ_UNIQUE_ID = 0x4b;
/** What comes back during that command and its four dummy bytes, and then the ID. */
const UNIQUE_ID_REPLY = [0, 0, 0, 0, 0, 0xe6, 0x60, 0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc];

/** Makes the flash answer the two commands that firmware sends at boot: its status and its ID. */
export function connectFlashCommands(chip: RP2040): void {
  const ssi = Object.assign(chip.findPeripheral(SSI), { dr0: QUAD_ENABLED });
  const [read, write] = [ssi.readUint32.bind(ssi), ssi.writeUint32.bind(ssi)];
  let reply: number[] = [];
  ssi.readUint32 = (offset) => (offset === DR0 ? reply.shift() : undefined) ?? read(offset);
  ssi.writeUint32 = (offset, value) => {
    if (offset === SSIENR) reply = [];
    if (offset === DR0 && value === READ_UNIQUE_ID && reply.length === 0) {
      reply = [...UNIQUE_ID_REPLY];
    }
    write(offset, value);
  };
}
