import type { Caller } from '../../../query/analyses.js';
import { list } from '../../../catalog/listings/listings.js';
import { sameName } from '../../../common/names.js';
import { invitationsIn } from '../../../session/database.js';
import type { ServerContext } from '../../context.js';
import { relationsOf, type Facts } from './schema.js';

/** What the caller's catalog holds now. A query that reads no table of it needs no views. */
export async function factsOf(
  { analyses, state }: ServerContext,
  caller: Caller,
  connection: Pick<Facts, 'database' | 'processId' | 'settings'>,
  withViews: boolean,
): Promise<Facts> {
  const { account, collaboration } = caller;
  const { database } = connection;
  const invitations = withViews ? invitationsIn(list(await state(), 'collaborations', { account })) : [];
  const joined = invitations.filter(({ isJoined }) => isJoined).map(({ name }) => name);
  const views = joined.some((name) => sameName(name, collaboration ?? name)) ? await analyses.views(caller) : [];
  const relations = relationsOf(views, collaboration === undefined ? undefined : database);
  const databases = joined.map((name) => (name === collaboration ? database : name));
  return { ...connection, account, collaboration, databases, relations };
}
