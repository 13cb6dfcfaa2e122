const EDGE_VALUES = [0, 1, 2, 31, 32, 33, 255, 256, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];

/** A seeded xorshift generator. */
export class Random {
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  word() {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return Math.imul(this.state, 0x2c1b3c6d) >>> 0;
  }

  below(limit) {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  pick(choices) {
    const list = typeof choices === "string" ? choices.split("|") : choices;
    return list[this.below(list.length)];
  }

  /** A register's value, often one at which flags and shifts change their behaviour. */
  operand() {
    return this.oneIn(2) ? this.pick(EDGE_VALUES) : this.word();
  }

  /** Some different members of a list, in random order. */
  sample(list, count) {
    const rest = [...list];
    return Array.from({ length: count }, () => rest.splice(this.below(rest.length), 1)[0]);
  }
}
