import type { CollaborationId } from '../catalog/access.js';
import { agreementKey } from '../catalog/catalog.js';
import { review, type Review } from '../catalog/review/review.js';
import { EMPTY_STATE, type State } from '../catalog/state.js';
import { inspection } from '../controller/inspection.js';
import { propose } from '../controller/propose.js';
import { folderOrigin } from '../origins/folder.js';
import type { Snapshot } from '../origins/origin.js';
import { hasState, openStore } from '../store/open.js';
import { accountOf, withClient, type ClientOptions } from '../client/client.js';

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
    const applied = await hasState(options.state);
    const { state } = await propose(snapshot, applied ? await stored(options.state) : EMPTY_STATE, inspection());
    if (!applied || state.agreements.has(agreementKey(id)))
      return { terms: review(state, accountOf(options), id), snapshot };
  }
  return { terms: await withClient(options, (client) => client.review(id)), snapshot };
}

async function stored(directory: string): Promise<State> {
  const store = await openStore(directory, { create: false });
  try {
    return await store.load();
  } finally {
    await store.close();
  }
}
