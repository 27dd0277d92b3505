/** A share of the thread's time, and the most of it that can be saved up. */
export interface Share {
  readonly share: number;
  readonly savedMs: number;
}

/** Counts each account's use of the thread that answers everyone. */
export class Allowance {
  /** When each account will have saved up in full again. */
  private readonly fullAt = new Map<string, number>();

  constructor(
    private readonly terms: Share,
    private readonly now = (): number => performance.now(),
  ) {}

  isSpent(account: string): boolean {
    const { share, savedMs } = this.terms;
    return ((this.fullAt.get(account) ?? 0) - this.now()) * share >= savedMs;
  }

  /** A debt is at most as large as the savings, since a measure of time can include others' work. */
  spend(account: string, milliseconds: number): void {
    const { share, savedMs } = this.terms;
    const now = this.now();
    const owedUntil = Math.max(now, this.fullAt.get(account) ?? 0) + milliseconds / share;
    this.fullAt.set(account, Math.min(owedUntil, now + (2 * savedMs) / share));
  }
}
