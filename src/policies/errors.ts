/** A policy that cannot be applied to a dataset. It quotes the policy, so it is for the provider alone. */
export class PolicyError extends Error {
  override readonly name = 'PolicyError';

  constructor(
    readonly policy: string,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}
