import { type ColumnDiagnostic, SourceError, type SourceReport } from './source.js';

const MAX_NOTES = 50;

/** Gathers how a source was read, file by file. */
export class Report {
  private readonly settings = new Map<string, Set<string>>();
  private readonly notes = new Set<string>();
  private readonly warnings: ColumnDiagnostic[] = [];
  private readonly withheld: (ColumnDiagnostic & { column: string })[] = [];

  constructor(private readonly inputs: readonly string[]) {}

  setting(name: string, value: string): void {
    this.settings.set(name, (this.settings.get(name) ?? new Set<string>()).add(value));
  }

  valuesOf(setting: string): string[] {
    return [...(this.settings.get(setting) ?? [])];
  }

  note(text: string): void {
    this.notes.add(text);
  }

  warn(finding: ColumnDiagnostic): void {
    if (this.warnings.length < MAX_NOTES) this.warnings.push(finding);
  }

  withhold(column: string, message: string, remedy: string): void {
    this.withheld.push({ column, message, remedy });
  }

  /** Takes over what the reading of one file found. */
  absorb(other: Report): void {
    for (const [name, values] of other.settings) for (const value of values) this.setting(name, value);
    for (const note of other.notes) this.note(note);
    for (const warning of other.warnings) this.warn(warning);
    this.withheld.push(...other.withheld);
  }

  /** A source with no column left cannot be read at all, for the reason that its first one was withheld. */
  requireColumns(count: number): void {
    if (count > 0) return;
    const [first] = this.withheld;
    throw new SourceError(first?.message ?? 'The data has no columns.', first?.remedy ?? 'Export it again.');
  }

  finish(rows: number): SourceReport {
    const { inputs, warnings, withheld } = this;
    const settings = Object.fromEntries([...this.settings].map(([name, values]) => [name, [...values]]));
    const notes = [...this.notes].slice(0, MAX_NOTES);
    if (this.notes.size > MAX_NOTES) notes.push(`There are ${this.notes.size - MAX_NOTES} more notes.`);
    return { rows, inputs, settings, notes, warnings, withheld };
  }
}
