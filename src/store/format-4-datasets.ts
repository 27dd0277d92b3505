/** Takes one stored `Dataset` from its shape in format 3 to its shape in format 4. */
export function upgradeDataset(dataset: unknown): unknown {
  return dataset;
}
