import { limitError } from '../errors.js';

const MAX_STEPS = 500_000;
const CHARACTERS_A_STEP = 16;
const DEEPEST = 300;

/**
 * All that one rendering may use. Whatever takes time or memory in proportion to a value's size pays first, so the
 * bound is a count and is the same on every machine.
 */
export class RenderLimit {
  private steps = 0;
  private depth = 0;

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw limitError(`Rendering takes more than the limit of ${MAX_STEPS} steps.`);
  }

  spendOnText(characters: number): void {
    this.spend(1 + characters / CHARACTERS_A_STEP);
  }

  /** A search can compare much of the needle at each place. */
  spendOnSearch(text: string, needle: string): void {
    this.spendOnText(text.length * (1 + needle.length / 32));
  }

  nested<T>(work: () => T): T {
    this.spend(1);
    if (++this.depth > DEEPEST) throw limitError(`Rendering nests deeper than the limit of ${DEEPEST} levels.`);
    const result = work();
    this.depth--;
    return result;
  }
}
