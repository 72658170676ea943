/** Random numbers for made-up data: xorshift, which gives the same numbers on every machine. */
export class SeededRandom {
  private state = 0x2545f491;

  /** Strictly between 0 and 1. */
  uniform(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  normal(mean: number, deviation: number): number {
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    return mean + deviation * radius * Math.sin(2 * Math.PI * this.uniform());
  }

  /** A skew above 1 favours the first choices. */
  pick<Choice>(choices: Choice[], skew = 1): Choice {
    return choices[Math.floor(this.uniform() ** skew * choices.length)];
  }
}
