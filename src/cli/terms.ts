import { draftState } from '../authoring/draft-state.js';
import type { CollaborationId } from '../catalog/access.js';
import { review, type Review } from '../catalog/review/review.js';
import { accountOf } from '../common/acting-account.js';
import { folderOrigin } from '../origins/folder.js';
import type { Snapshot } from '../origins/origin.js';
import { withClient, type ClientOptions } from './client.js';

export interface TermsOptions extends ClientOptions {
  readonly owner: string;
  readonly dir?: string;
}

/**
 * The terms as `--dir` has them, applied or not. Where there is no folder, or it lacks the Collaboration because it
 * holds one account only, they come from the state. With `--server`, they always come from the server.
 */
export async function readTerms(
  name: string,
  options: TermsOptions,
): Promise<{ terms: Review; snapshot?: Snapshot | undefined }> {
  const id: CollaborationId = { owner: options.owner, name };
  const snapshot = options.dir === undefined ? undefined : await folderOrigin(options.dir).read();
  if (snapshot && options.server === undefined) {
    const state = await draftState(snapshot, options.state, id);
    if (state) return { terms: review(state, accountOf(options), id), snapshot };
  }
  return { terms: await withClient(options, (client) => client.review(id)), snapshot };
}
