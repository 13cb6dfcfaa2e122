// Stubs that run inside the test's process, for a real client to connect to.
import { BAD_ADDRESS, decodeText, GdbStub } from "xs-gdbstub";
import { openTcp } from "xs-gdbstub/node";
import { onCleanup } from "../../support/cleanup.js";

async function openLine() {
  const line = await openTcp(0);
  onCleanup(() => line.close());
  return line;
}

/** Serves a stub with these options. `packets` gathers lines such as `request g` and `reply OK`. */
export async function serveStub(options) {
  const uart = await openLine();
  const packets = [];
  const trace = (kind, body) => packets.push(`${kind} ${decodeText(body)}`);
  new GdbStub({ uart, trace, ...options });
  return { target: uart.address, packets };
}

/** A halted machine: `values` holds each register's bytes, and `memory` lies at `base`. */
export function registerBank(architecture, base = 0n) {
  const registers = architecture.features.flatMap((feature) => feature.registers);
  const values = registers.map((register) => Buffer.alloc(register.bits / 8));
  // LLDB 14 crashes if the memory at the pc ends inside one of its 512-byte blocks.
  const memory = Buffer.alloc(512);
  const offsetOf = ({ high, low }) => Number((BigInt(high) << 32n) + BigInt(low) - base);
  return {
    architecture,
    registers,
    values,
    memory,
    readRegister: (index, value) => void value.copyFrom(values[index]),
    writeRegister: (index, value) => void value.copyTo(values[index]),
    readMemory: (address, into) => into.copyFrom(memory, offsetOf(address)),
    writeMemory: (address, data) =>
      data.copyTo(memory, offsetOf(address)) ? undefined : BAD_ADDRESS,
  };
}
