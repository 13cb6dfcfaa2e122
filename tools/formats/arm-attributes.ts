/** The CPU that an ELF file's build attributes ask for. */
export interface ArmCpu {
  /** Such as `ARMv4T` or `ARMv6-M`. */
  readonly architecture: string;
  readonly cortexM: boolean;
  readonly usesFpu: boolean;
  /** The FPU of the Cortex-M7 and later, which has more instructions and may have doubles. */
  readonly usesFpv5: boolean;
}

const TAG_FILE = 1;
const TAG_CPU_RAW_NAME = 4;
const TAG_CPU_NAME = 5;
const TAG_CPU_ARCH = 6;
const TAG_CPU_ARCH_PROFILE = 7;
const TAG_FP_ARCH = 10;
const TAG_CONFORMANCE = 67;
const ARCH_V7 = 10;
const FP_ARCH_V8 = 7;

/** By the value of Tag_CPU_arch. */
const VERSIONS = [
  ...["3", "4", "4T", "5T", "5TE", "5TEJ", "6", "6KZ", "6T2", "6K", "7", "6-M", "6-M", "7E-M"],
  ...["8-A", "8-R", "8-M.base", "8-M.main", "8.1-A", "8.2-A", "8.3-A", "8.1-M.main", "9-A"],
];

/** Reads a `.ARM.attributes` section. It is only advice, so a damaged one gives `undefined`. */
export function readArmCpu(section: Buffer): ArmCpu | undefined {
  const tags = readCpuTags(fileAttributes(section));
  const arch = tags.get(TAG_CPU_ARCH);
  if (arch === undefined) return undefined;
  const profile = String.fromCharCode(tags.get(TAG_CPU_ARCH_PROFILE) ?? 0);
  const suffix = arch === ARCH_V7 && "ARM".includes(profile) ? `-${profile}` : "";
  const architecture = `ARMv${VERSIONS[arch] ?? "9 or later"}${suffix}`;
  return {
    architecture,
    cortexM: architecture.includes("-M"),
    usesFpu: (tags.get(TAG_FP_ARCH) ?? 0) !== 0,
    usesFpv5: (tags.get(TAG_FP_ARCH) ?? 0) >= FP_ARCH_V8,
  };
}

/** After a version byte come blocks of: length, vendor name, scope tag, length, attributes. */
function fileAttributes(section: Buffer): Buffer {
  const start = `aeabi\0${String.fromCharCode(TAG_FILE)}`;
  for (let at = 1; at + 4 <= section.length;) {
    const block = section.subarray(at + 4, at + section.readUInt32LE(at));
    if (block.toString("latin1", 0, start.length) === start) {
      return block.subarray(start.length + 4);
    }
    at += 4 + block.length;
  }
  return Buffer.alloc(0);
}

/** The tags up to Tag_FP_arch. Linkers write them in rising order, each value in one byte. */
function readCpuTags(attributes: Buffer): Map<number, number> {
  const tags = new Map<number, number>();
  for (let at = 0; at + 1 < attributes.length;) {
    const tag = attributes[at++];
    if (tag === TAG_CPU_RAW_NAME || tag === TAG_CPU_NAME || tag === TAG_CONFORMANCE) {
      while (at < attributes.length && attributes[at++] !== 0);
    } else if (tag <= TAG_FP_ARCH) tags.set(tag, attributes[at++]);
    else break;
  }
  return tags;
}
