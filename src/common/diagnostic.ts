/** Something that is wrong with what a user wrote or supplied. Each kind of diagnostic adds where it is. */
export interface Diagnostic {
  readonly message: string;
  readonly remedy: string;
}
